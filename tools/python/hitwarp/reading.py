"""From the command's JSON to objects. Fields that this version does not know are passed over."""
import math
from typing import Any

from .results import (Baseline, Breakdown, Difference, Json, Measure, Part, Point, Quantile, Result,
                      Search, Share, Window)


def number(json: Json, name: str, unknown: float = math.nan) -> float:
    value = json.get(name)
    return unknown if value is None else float(value)


def numbers(json: Json, *names: str) -> list[float]:
    return [number(json, name) for name in names]


def share_of(json: Json) -> Share:
    return Share(number(json, "from", -math.inf), number(json, "to", math.inf),
                 number(json, "share"))


def estimates_of(json: Json) -> dict[str, Any]:
    confidence = json.get("confidence") or {}
    return {
        "mean": number(json, "mean"),
        **{name: number(confidence, name) for name in ["half_width", "level"]},
        **{name: number(json, name) for name in ["variance", "stddev", "min", "max"]
           if name in json},
        "quantiles": tuple(Quantile(*numbers(quantile, "p", "value", "half_width"))
                           for quantile in json.get("quantiles", [])),
        "frequency": tuple(map(share_of, json.get("frequency", []))),
    }


def window_of(json: Json) -> Window:
    return Window(start=number(json, "from"), end=number(json, "to"), **estimates_of(json))


def breakdown_of(json: Json) -> Breakdown:
    times = ["waiting", "service", "slowest_waiting", "slowest_service"]
    parts = tuple(Part(part["component"], *numbers(part, *times)) for part in json["parts"])
    return Breakdown(number(json, "mean"), number(json, "slowest_mean"), parts)


def measure_of(json: Json) -> Measure:
    difference, breakdown = json.get("difference"), json.get("breakdown")
    return Measure(
        object=json["object"], stream=json["stream"], due_to=json.get("due_to"),
        elements=json.get("elements"), replications=json.get("replications"),
        series=tuple(map(window_of, json.get("series", []))),
        difference=Difference(*numbers(difference, "mean", "half_width")) if difference else None,
        breakdown=breakdown_of(breakdown) if breakdown else None, **estimates_of(json))


def result_of(json: Json) -> Result:
    return Result(
        parameters=json["parameters"], model_time=number(json, "model_time"),
        measures=tuple(map(measure_of, json["measures"])), values=json["values"],
        spaces=json.get("spaces", {}), replications=json.get("replications"),
        replication=json.get("replication"), seed=json.get("seed"), verdict=json.get("verdict"))


def baseline_of(json: Json) -> Baseline:
    return Baseline(json["name"], json["value"])


def search_of(json: Json) -> Search:
    points = tuple(Point(point["value"], point["verdict"], point["replications"])
                   for point in json["points"])
    return Search(json["name"], json["goal"], json["value"], tuple(json["requirements"]), points)
