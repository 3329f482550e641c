import pytest

USUAL_KEYS = {"type": "cell", "dim": "(1,1)", "delay": "transport", "defaultDelayTime": "100",
              "border": "nowrapped", "neighbors": "s(0,0)", "initialValue": "0",
              "localTransition": "r"}


@pytest.fixture
def space():
    """Makes the text of a model with one space `s`. With no `top`, its rules start on line 14."""
    def text(*rules, top="components : s", more="", rest="", **keys):
        lines = [f"{key} : {value}" for key, value in {**USUAL_KEYS, **keys}.items()
                 if value is not None]
        return "\n".join(["[top]", top, "[s]", *lines, more, "[r]",
                          *(f"rule : {rule}" for rule in rules), rest])
    return text
