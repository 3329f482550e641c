"""Packs the Python package for pip, as PEP 517 asks.

pip builds in an empty environment, and would have to download any other backend into it.
"""
import base64
import hashlib
import io
import re
import tarfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
[VERSION] = re.findall(r'^__version__ = "(.*)"', (HERE / "hitwarp/__init__.py").read_text(), re.M)
NAME = f"hitwarp-{VERSION}"
METADATA = f"""Metadata-Version: 2.1
Name: hitwarp
Version: {VERSION}
Summary: Runs studies with the Hitwarp simulator
Requires-Python: >=3.10
Provides-Extra: notebook
Requires-Dist: pandas; extra == "notebook"
Requires-Dist: matplotlib>=3.5; extra == "notebook"
""".encode()
WHEEL = b"Wheel-Version: 1.0\nGenerator: hitwarp\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def contents_of(*patterns: str) -> dict[str, bytes]:
    return {str(path.relative_to(HERE)): path.read_bytes()
            for pattern in ["hitwarp/*.py", "hitwarp/py.typed", *patterns]
            for path in sorted(HERE.glob(pattern))}


def record_of(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    info = f"{NAME}.dist-info"
    files = contents_of() | {f"{info}/METADATA": METADATA, f"{info}/WHEEL": WHEEL}
    record = "".join(map(record_of, files, files.values())) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    path = Path(wheel_directory, f"{NAME}-py3-none-any.whl")
    with zipfile.ZipFile(path, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # with a fixed date, so that builds are alike
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    files = contents_of("pyproject.toml", "build_backend.py") | {"PKG-INFO": METADATA}
    path = Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(path, "w:gz") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(f"{NAME}/{name}")
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return path.name
