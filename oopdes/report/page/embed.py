"""Makes the report page, with its style and scripts inside, into a C++ function.

Usage: embed.py OUT.cpp CHART.js PAGE.html MAIN.js STYLE.css...

The scripts are JavaScript modules, so that other pages can import them. They are joined here, for
which they keep to `import {a, b} from "./file.js";`, `export function` and `export const`.
"""
import json
import os
import re
import sys
from pathlib import Path

IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";$', re.MULTILINE)
EXPORT = re.compile(r"^export ((?:function|const) (\w+))", re.MULTILINE)


class Bundle:
    """Each module has a scope of its own, and stands after those that it imports."""

    def __init__(self, start: Path) -> None:
        self.root = start.resolve().parent
        self.exports: dict[Path, list[str]] = {}
        self.text = '"use strict";\nconst modules = {};\n'
        self.add(start.resolve())

    def variable_of(self, path: Path) -> str:
        return f"modules[{json.dumps(os.path.relpath(path, self.root))}]"

    def link(self, importer: Path, statement: re.Match[str]) -> str:
        path = (importer.parent / statement[2]).resolve()
        if path not in self.exports:
            self.add(path)
        for name in re.findall(r"\w+", statement[1]):
            if name not in self.exports[path]:
                sys.exit(f"{importer}: {path.name} does not export {name}, or imports it in turn")
        return f"const {statement[1]} = {self.variable_of(path)};"

    def add(self, path: Path) -> None:
        self.exports[path] = []
        text = IMPORT.sub(lambda found: self.link(path, found), path.read_text(encoding="utf-8"))
        self.exports[path] = [found[2] for found in EXPORT.finditer(text)]
        body = EXPORT.sub(r"\1", text) + "return {" + ", ".join(self.exports[path]) + "};"
        self.text += f"{self.variable_of(path)} = (() => {{\n{body}\n}})();\n"


def as_script(text: str) -> str:
    return re.sub(r"//# sourceMappingURL=.*", "", text).replace("</script", r"<\/script")


def page_of(chart_js: Path, html: Path, start: Path, *styles: Path) -> str:
    chart = chart_js.read_text(encoding="utf-8")
    # Modules and releases before 3 would give a page without plots.
    if not re.search(r"\.Chart\s*=", chart) or "getChart" not in chart:
        sys.exit(f"{chart_js} is not the browser build of Chart.js 3 or 4")
    return (html.read_text(encoding="utf-8")
            .replace("{{page.css}}", "".join(css.read_text(encoding="utf-8") for css in styles))
            .replace("{{main.js}}", as_script(Bundle(start).text))
            .replace("{{chart.js}}", as_script(chart)))


def main() -> None:
    target, *sources = map(Path, sys.argv[1:])
    target.write_text("#include <string_view>\n"
                      "namespace oopdes::detail {\n"
                      "std::string_view report_page() {\n"
                      f'    return R"report_page({page_of(*sources)})report_page";\n'
                      "}\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
