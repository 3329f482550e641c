"""Makes the report page, with its scripts inside, into a C++ function.

Usage: embed.py OUT.cpp PAGE.html SCRIPT.js...    A script takes the place of {{its name}}.
"""
import re
import sys
from pathlib import Path


def main() -> None:
    target, source, *scripts = map(Path, sys.argv[1:])
    page = source.read_text(encoding="utf-8")
    for script in scripts:
        text = re.sub(r"//# sourceMappingURL=.*", "", script.read_text(encoding="utf-8"))
        page = page.replace("{{" + script.name + "}}", text.replace("</script", r"<\/script"))
    target.write_text("#include <string_view>\n"
                      "namespace oopdes::detail {\n"
                      "std::string_view report_page() {\n"
                      f'    return R"report_page({page})report_page";\n'
                      "}\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
