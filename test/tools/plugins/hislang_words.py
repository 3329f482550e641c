"""The words of HI-SLANG by kind, as the front end's sources list them."""
import re
from pathlib import Path

HISLANG = Path(__file__).resolve().parents[3] / "hislang"


def source(pattern):
    return "".join(path.read_text() for path in HISLANG.glob(pattern))


def quoted_after(name, text):
    statement = re.search(rf"{name}.*?;", text, re.S)[0]
    return set(" ".join(re.findall(r'"(.*?)"', statement)).split())


def listed(*lists):
    text = source("builtin/builtins.hpp")
    return {name for macro in lists for name in re.findall(
        r"X\((\w+),", re.search(rf"#define HISLANG_{macro}\(X\).*?\n\n", text, re.S)[0])}


RESERVED = quoted_after(r"reserved_words\(\) \{", source("syntax/lexer.cpp"))
DATA_TYPES = {"array", "boolean", "integer", "real", "text"}
BOOLEANS = {"false", "true"}
IN_ANY_CASE = {
    "keyword": RESERVED - DATA_TYPES - BOOLEANS,
    "type": DATA_TYPES | listed("STANDARD_TYPES"),
    "constant": BOOLEANS,
    "function": listed("FUNCTIONS", "DISTRIBUTIONS", "CONTROL_PROCEDURES", "ACTIONS")
    | set(re.findall(r'add\(Kind::\w+, ".*?", "(\w+)', source("check/predefined.cpp"))),
}
# These may be names too, and often are: `rate`, `mean`, `start`.
IN_CAPITALS = {
    "keyword": set(re.findall(r'"([a-z]+)"', source("syntax/parse_*.cpp"))) - RESERVED,
    "constant": quoted_after(r"standard_streams\{", source("check/predefined.hpp")),
}
