"""Writes the header that says how the command compiles and links models.

Meson's own record of the dependencies gives their flags and files, so that a model is built with
the very libraries that Hitwarp was.
"""
import argparse
import json
import shutil
from pathlib import Path

LAUNCHERS = {"ccache", "sccache"}
SYSTEM_FOLDERS = ("/lib/", "/lib64/", "/usr/lib/", "/usr/lib64/")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("header", "depfile", "record"):
        parser.add_argument(name, type=Path)
    for name in ("text", "compiler", "compile", "link", "library", "allocator"):
        parser.add_argument("--" + name, action="append", default=[])
    return parser.parse_args()


def found_arguments(record: Path, names: list[str], kind: str) -> list[str]:
    found = {entry["name"]: entry[kind] for entry in json.loads(record.read_text())}
    return [argument for name in names for argument in found[name]]


def run_paths(link_arguments: list[str]) -> list[str]:
    folders = [argument[2:] if argument.startswith("-L") else str(Path(argument).parent)
               for argument in link_arguments if argument.startswith(("/", "-L"))]
    return [word for folder in dict.fromkeys(folders)
            if not (folder + "/").startswith(SYSTEM_FOLDERS)
            for word in ("-Xlinker", "-rpath", "-Xlinker", folder)]


def compiler_by_path(command: list[str]) -> list[str]:
    program, *rest = command[1:] if Path(command[0]).name in LAUNCHERS else command
    return [shutil.which(program) or program, *rest]


def literal(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def main() -> None:
    given = parse_arguments()
    libraries = found_arguments(given.record, given.library, "link_args")
    allocator = found_arguments(given.record, given.allocator, "link_args")
    link = ["-Wl,--push-state,--as-needed", *given.link, *libraries, "-Wl,--no-as-needed",
            *allocator, "-Wl,--pop-state"]
    lists = {
        "compiler": compiler_by_path(given.compiler),
        "compile_arguments": given.compile,
        "link_arguments": link + run_paths(link),
    }
    lines = ["#pragma once", "#include <string>", "#include <vector>",
             "namespace tools::toolchain {"]
    for name, _, value in (text.partition("=") for text in given.text):
        lines.append(f"inline const std::string {name} = {literal(value)};")
    for name, words in lists.items():
        lines.append(f"inline const std::vector<std::string> {name} = "
                     f"{{{', '.join(map(literal, words))}}};")
    given.header.write_text("\n".join([*lines, "}\n"]), encoding="utf-8")
    record = str(given.record).replace(" ", "\\ ")
    given.depfile.write_text(f"{given.header}: {record}\n")


if __name__ == "__main__":
    main()
