"""What a run gives that a release has promised to keep: results, output, trace, CSV and maps."""
import csv
import hashlib
import json
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
MODEL_FOLDERS = [HERE, ROOT / "test", ROOT / "models", ROOT / "bench"]
TRACE_FIELDS = 5


def digest(data):
    return hashlib.sha256(data).hexdigest()[:20]


def find_model(name, text_digest):
    """A recorded model stays where it is for as long as nobody changes it."""
    for folder in MODEL_FOLDERS:
        for path in sorted(folder.glob(f"**/{name}")):
            if digest(path.read_bytes()) == text_digest:
                return path
    raise FileNotFoundError(f"{name} has changed: put its released text in {HERE}/models")


def printed_by(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, (command, done.stderr)
    return done.stdout


def digest_of_trace(path):
    lines = path.read_bytes().splitlines()
    fields = (b"\t".join(line.split(b"\t")[:TRACE_FIELDS]) for line in lines)
    return {"lines": len(lines), "digest": digest(b"\n".join(fields))}


def observe(command, folder, with_trace):
    """The values under "run" are about the execution, so only their names are kept."""
    trace = ["--trace", "trace"] if with_trace else []
    report = json.loads(printed_by([*command, "--format", "json", "--output", "lines", *trace],
                                   folder))
    seen = {"json": {**report, "run": dict.fromkeys(report.get("run", {}))},
            "output": digest((folder / "lines").read_bytes())}
    table = printed_by([*command, "--format", "csv", "--output", "lines"], folder)
    heading, *rows = list(csv.reader(table.splitlines())) or [[]]
    seen["csv"] = {name: [row[i] for row in rows] for i, name in enumerate(heading)}
    if with_trace:
        seen["trace"] = digest_of_trace(folder / "trace")
    return seen


def as_recorded(seen, recorded):
    """Drops the fields that have been gained since."""
    if isinstance(seen, dict) and isinstance(recorded, dict):
        return {name: as_recorded(seen[name], recorded[name]) for name in recorded if name in seen}
    if isinstance(seen, list) and isinstance(recorded, list) and len(seen) == len(recorded):
        return [as_recorded(*pair) for pair in zip(seen, recorded)]
    return seen
