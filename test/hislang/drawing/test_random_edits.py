"""Random edits leave a model that checks, has what was asked, and is otherwise the same."""
import os
import random
import re
from collections import Counter

import generator
import pytest
from language_client import Client, Refused, text_in

pytestmark = pytest.mark.sanitized

SEEDS = int(os.environ.get("HITWARP_EDIT_SEEDS", 12))
PIECE = re.compile(r'"[^"\n]*"|%.*|\{[^}]*\}|\w+|\S')
REPLACES = {"setArguments", "setCount", "setExpression", "bind", "rename"}


def comments_in(text):
    return Counter(piece for piece in PIECE.findall(text) if piece[0] in "%{")


def is_within(some, all_):
    rest = iter(all_)
    return all(item in rest for item in some)


def named(items, name):
    return next((item for item in items if item["name"] == name), None)


class Drawer:
    """Each of its edits gives the fields, and a test of the structure and the new name."""

    def __init__(self, chance, structure):
        self.chance, self.pick, self.all = chance, chance.choice, structure
        self.type = self.pick([one for one in structure["types"] if one["kind"] != "standard"])

    def own(self, after, member, name=None):
        members = named(after["types"], self.type["name"])[member]
        return members if name is None else named(members, name)

    def any(self, member):
        return self.pick(self.type[member])["name"]

    def provider(self):
        part = self.pick(self.type["parts"])
        provided = self.pick(named(self.all["types"], part["type"])["provides"])
        return dict(part=part["name"], provided=provided["name"])

    def has_steps(self, service, more):
        count = len(named(self.type["services"], service)["steps"])
        return lambda after, _: len(self.own(after, "services", service)["steps"]) == count + more

    def loses(self, member, name):
        rest = [one["name"] for one in self.type[member] if one["name"] != name]
        return lambda after, _: [one["name"] for one in self.own(after, member)] == rest

    def addType(self):
        return dict(kind="component"), lambda after, name: named(after["types"], name)

    def addConstant(self):
        return dict(dataType="REAL", value="1.5"), lambda after, name: named(
            after["constants"], name)["value"]["text"] == "1.5"

    def addPart(self):
        kind = self.pick([one for one in self.all["types"] if one["kind"] != "model"])["name"]
        return dict(partType=kind, count=self.pick([None, "3"])), lambda after, name: self.own(
            after, "parts", name)["type"] == kind

    def addService(self):
        return {}, lambda after, name: self.own(after, "services", name)

    def addCall(self):
        service = self.any("services")
        return dict(service=service, **self.provider()), self.has_steps(service, 1)

    def addDelay(self):
        service = self.any("services")
        return dict(service=service, kind="hold"), self.has_steps(service, 1)

    def addArrival(self):
        fields = dict(service=self.any("services"), kind=self.pick(["open", "closed", "once"]),
                      rate="2", count="3", think="1 + 1")
        return fields, lambda after, _: len(self.own(after, "arrivals")) == len(
            self.type["arrivals"]) + 1

    def addMeasure(self):
        def measures(structure):
            return structure["experiment"]["evaluations"][0]["measures"]

        top = named(self.all["types"], self.all["experiment"]["evaluations"][0]["type"])
        return dict(parts=[self.pick(top["parts"])["name"]], streams=["population"]), \
            lambda after, _: len(measures(after)) == len(measures(self.all)) + 1

    def bind(self):
        service = self.pick(self.type["services"])
        fields = dict(service=service["name"], use=self.pick(service["uses"])["name"],
                      **self.provider())
        return fields, lambda after, _: any(
            fields.items() <= link.items() for link in self.own(after, "links"))

    def setProvided(self):
        service = self.pick(self.type["services"])
        return dict(service=service["name"], isProvided=not service["isProvided"]), \
            lambda after, _: self.own(after, "services", service["name"])["isProvided"] != \
            service["isProvided"]

    def setArguments(self):
        part, value = self.any("parts"), self.pick([None, "limited (7)"])
        return dict(part=part, arguments={"accept": value}), lambda after, _: value == {
            one["parameter"]: one["text"]
            for one in self.own(after, "parts", part)["arguments"]}.get("accept")

    def setCount(self):
        part, count = self.any("parts"), self.pick([None, "5"])
        return dict(part=part, count=count), lambda after, _: self.own(
            after, "parts", part)["isArray"] == bool(count)

    def setExpression(self):
        return dict(at=self.pick(self.type["arrivals"])["count"]["location"], text="4 + 0"), \
            lambda after, _: "4 + 0" in [one["count"]["text"]
                                         for one in self.own(after, "arrivals")]

    def rename(self):
        member, name = self.pick(["parts", "services"]), f"n{self.chance.randrange(10**6)}"
        return dict(at=self.pick(self.type[member])["nameLocation"], name=name), \
            lambda after, _: self.own(after, member, name)

    def deleteType(self):
        return {}, lambda after, _: not named(
            [one for one in after["types"] if one["location"]], self.type["name"])

    def deletePart(self):
        part = self.any("parts")
        return dict(part=part), self.loses("parts", part)

    def deleteService(self):
        service = self.any("services")
        return dict(service=service), self.loses("services", service)

    def deleteConstant(self):
        name = self.pick(self.all["constants"])["name"]
        return dict(name=name), lambda after, _: not named(after["constants"], name)

    def deleteStep(self):
        service = self.pick(self.type["services"])
        return dict(at=self.pick(service["steps"])["location"]), lambda after, _: len(
            self.own(after, "services", service["name"])["steps"]) < len(service["steps"])

    def fewer(self, member):
        return dict(at=self.pick(self.type[member])["location"]), lambda after, _: len(
            self.own(after, member)) < len(self.type[member])

    def deleteLink(self):
        return self.fewer("links")

    def deleteArrival(self):
        return self.fewer("arrivals")


OPERATIONS = [name for name in vars(Drawer) if re.match("add|set|delete|bind|rename", name)]
# In a sound model there is no reason to decline these.
CERTAIN = {"addType", "addConstant", "addService", "addDelay", "addMeasure", "deleteArrival"}


def check_the_rest(op, before, after, gone):
    """`gone` is the text of the declaration that has been deleted, if any."""
    if op.startswith("add"):
        assert is_within(before, after)
    elif op.startswith("delete"):
        assert is_within(PIECE.findall(after), PIECE.findall(before))
    elif op == "rename":
        assert re.sub(r"\w+", "", before) == re.sub(r"\w+", "", after)
    assert comments_in(before) - comments_in(after) <= comments_in(gone)
    if op in REPLACES - {"rename", "setCount"}:
        assert len(set(before.split("\n")) - set(after.split("\n"))) <= 3


def with_comments(chance, text):
    return "\n".join(line + chance.choice(["", "", "", f"  % note {number}", f" {{ {number} }}"])
                     if "%" not in line else line for number, line in enumerate(text.split("\n")))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_edits(hitwarp, seed):
    chance = random.Random(seed)
    folders = ["models/examples", "test/cases/modern", "test/cases/standard_types"]
    examples = sorted(path for path in hitwarp.root.glob(chance.choice(folders) + "/*.hit")
                      if "EVALUATE" in path.read_text())
    text = generator.generate(seed) if seed % 3 == 2 else chance.choice(examples).read_text()
    client = Client(hitwarp).open(with_comments(chance, text) if seed % 2 else text)
    structure, done = client.structure(), 0
    while done < 25:
        op, before, drawer = chance.choice(OPERATIONS), client.text(), Drawer(chance, structure)
        try:
            fields, has_happened = getattr(drawer, op)()
            name = client.edit(op, type=drawer.type["name"], **fields)
        except IndexError:  # it has nothing of that kind
            continue
        except Refused as refused:
            assert op not in CERTAIN or "record" in str(refused), (op, fields, before)
            assert "expected" not in str(refused), (op, fields, before)
            continue
        structure, done = client.structure(), done + 1
        assert client.errors() == [] and has_happened(structure, name), (op, fields, before)
        whole = {"deleteType": drawer.type,
                 "deleteService": named(drawer.type["services"], fields.get("service"))}.get(op)
        check_the_rest(op, before, client.text(),
                       text_in(before, whole["location"]["range"]) if whole else "")
