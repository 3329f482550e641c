"""Records what a released build gives. Usage: record.py CHECKOUT > RELEASE.jsonl

CHECKOUT is that release, built in its `build`. Each line is a run for test_released.py to repeat.
"""
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from observe import HERE, digest, observe, printed_by

STUDIES = [
    "mm1.hit --until 3000 --seed 7",
    "mm1.hit --set horizon=2000 --sweep rate=0.3,0.7 --replications 4",
    "mm1.hit --set horizon=1000000 --set rate=0.9 --replications 2",
    "mm1.hit --method analytical",
    "central_server.hit --until 500 --set subsystems=2 --set cycles=3 --seed 2",
    "central_server.hit --set horizon=6000 --replications 2",
    "client_server.hit --set horizon=400 --sweep users=5,80 --sweep write_share=0,1",
    "mobile_network.hit --set horizon=50000 --set cells=30 --replications 2",
    "web_service.hit --set horizon=300 --set threads=4 --replications 3",
    "torus.hit --set side=6 --set horizon=260",
    "datacenter.hit --set racks=3 --set horizon=130",
    "separable.hit --method analytical",
    "markovian.hit --method numerical",
    "phold --set lps=64 --until 20",
    "phold --set lps=16 --set view=process --until 30 --seed 5",
    "word",
    "sips --set processors=40",
    "banyan --until 200",
    "devstone --set width=6 --set depth=5",
    "watershed --set size=12",
    "watershed --set size=12 --set mode=discrete --set dt=0.002",
    "life.ma --until 00:00:01:000",
    "wildfire.ma --until 00:30:00:000",
    "watershed.ma --until 00:00:20:000",
]
MAPPED = {"central_server.hit", "client_server.hit", "torus.hit", "web_service.hit", "phold"}
PROGRAMS = {"cluster": ["--until", "300"], "frame": ["--until", "2000"], "own_protocol": [],
            "batches": [], "echo": [], "shop": [], "bank": [], "fuse": []}


def models_with_options(checkout):
    """Every case and example that runs, shortened, and then the studies."""
    paths = [*checkout.glob("test/cases/*/*.hit"), *checkout.glob("models/examples/*.hit"),
             *checkout.glob("bench/models/*.hit"), *HERE.glob("models/generated_*.hit")]
    for path in sorted(paths):
        text = path.read_text()
        if re.search(r"^% error", text, re.M):
            continue
        if horizon := re.search(r"horizon\s*:\s*REAL\s+DEFAULT\s+([\d.e]+)", text):
            yield path, ["--set", f"horizon={float(horizon[1]) / 200}"]
        else:
            yield path, []
    for name, *options in map(str.split, STUDIES):
        found = [*HERE.glob(f"models/{name}"), *checkout.glob(f"models/examples/**/{name}"),
                 *checkout.glob(f"test/hislang/**/{name}")]
        yield found[0] if "." in name else Path(name), options


def record_model(hitwarp, path, options, folder):
    command = [hitwarp, "run", path, *options]
    is_traced = not {"--replications", "--sweep", "--method"} & set(options)
    run = {"model": path.name, "options": options, "seen": observe(command, folder, is_traced)}
    if path.suffix:
        run["text"] = digest(path.read_bytes())
    if path.name in MAPPED and is_traced:
        printed_by([*command, "--lsms", "3", "--map", "hierarchy", "--print-map", "map"], folder)
        run["map"] = (folder / "map").read_text()
    return run


def record_programs(checkout, folder):
    hitwarp = checkout / "build/tools/hitwarp"
    for model in HERE.glob("programs/*.hit"):
        printed_by([hitwarp, "translate", model, "-o", f"{model.name}.hpp"], folder)
    flags = subprocess.check_output(
        ["pkg-config", "--cflags", "--libs",
         checkout / "build/meson-uninstalled/hitwarp-uninstalled.pc"], text=True).split()
    for name in [*PROGRAMS, "staffing"]:
        printed_by(["g++", "-std=c++20", "-O1", "-iquote.", f"-I{checkout}", f"-L{checkout}/build",
                    HERE / f"programs/{name}.cpp", *flags, "-o", name], folder)
        if name in PROGRAMS:
            seen = observe([folder / name, *PROGRAMS[name]], folder, with_trace=True)
            yield {"program": name, "options": PROGRAMS[name], "seen": seen}
        else:
            yield {"program": name, "options": ["2"],
                   "printed": printed_by([folder / name, "2"], folder)}


def main():
    checkout = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        runs = [record_model(checkout / "build/tools/hitwarp", path, options, folder)
                for path, options in models_with_options(checkout)]
        for run in [*runs, *record_programs(checkout, folder)]:
            print(json.dumps(run, separators=(",", ":")))


if __name__ == "__main__":
    main()
