"""Makes the report page, with its scripts inside, into a C++ function.

Usage: embed.py OUT.cpp PAGE.html PAGE.js CHART.js
"""
import re
import sys
from pathlib import Path


def script_in(path: Path) -> str:
    text = re.sub(r"//# sourceMappingURL=.*", "", path.read_text(encoding="utf-8"))
    return text.replace("</script", r"<\/script")


def main() -> None:
    target, source, own_script, chart_js = map(Path, sys.argv[1:])
    chart = script_in(chart_js)
    # Modules and releases before 3 would give a page without plots.
    if not re.search(r"\.Chart\s*=", chart) or "getChart" not in chart:
        sys.exit(f"{chart_js} is not the browser build of Chart.js 3 or 4")
    page = source.read_text(encoding="utf-8")
    page = page.replace("{{page.js}}", script_in(own_script)).replace("{{chart.js}}", chart)
    target.write_text("#include <string_view>\n"
                      "namespace oopdes::detail {\n"
                      "std::string_view report_page() {\n"
                      f'    return R"report_page({page})report_page";\n'
                      "}\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
