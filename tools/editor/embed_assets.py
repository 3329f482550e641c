"""Makes files into the C++ function that assets.hpp declares.

Usage: embed_assets.py OUT.cpp PREFIX=FILE_OR_FOLDER...
"""
import sys
from pathlib import Path

ESCAPES = [chr(byte) if 32 <= byte < 127 and chr(byte) not in '"?\\' else f"\\{byte:03o}"
           for byte in range(256)]


def literal(data: bytes) -> str:
    lines = ("".join(ESCAPES[byte] for byte in data[at:at + 4000])
             for at in range(0, len(data) + 1, 4000))
    return "\n".join(f'"{line}"' for line in lines) + "sv"


def entries(argument: str) -> list[str]:
    prefix, source = argument.split("=", 1)
    paths = sorted(Path(source).iterdir()) if Path(source).is_dir() else [Path(source)]
    return [f"{{{literal(f'{prefix}/{path.name}'.encode())}, {literal(path.read_bytes())}}}"
            for path in paths]


def main() -> None:
    target, *sources = sys.argv[1:]
    listed = ",\n".join(entry for source in sources for entry in entries(source))
    Path(target).write_text(
        '#include "tools/editor/assets.hpp"\n'
        "const std::map<std::string_view, std::string_view>& tools::editor::assets() {\n"
        "using namespace std::literals;\n"
        f"static const std::map<std::string_view, std::string_view> all{{\n{listed}}};\n"
        "return all;\n}\n", encoding="ascii")


if __name__ == "__main__":
    main()
