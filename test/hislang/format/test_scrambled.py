"""However a model is laid out, formatting keeps its words, its comments and its translation."""
import os
import random
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = sorted(ROOT.glob("models/examples/**/*.hit"))
CASES = sorted(ROOT.glob("test/cases/**/*.hit"))
SEEDS = int(os.environ.get("HITWARP_EDIT_SEEDS", 8))
PIECE = re.compile(r'%.*|\{[^}]*\}|(?:"[^"]*")+|(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?'
                   r"|\w+|:=|\.\.|\*\*|//|<=|>=|<>|\S")
GAPS = [" ", " ", " ", "   ", "\t", "\u00a0", "\n", "\n       ", " \n\n\n"]
COMMENTS = ["% END IF; \"é\n", "\n  % on its own\n", "{ BEGIN }", "\n{ two\n   lines % }",
            '% no %COPY "a"\n', '{} %COPY "neither"\n']


def pieces_of(text):
    return [piece.lower() if piece[0].isalpha() else piece.rstrip()
            for piece in PIECE.findall(text)]


def gap_after(piece, kept, chance):
    if piece.startswith("%"):
        return "\n" + chance.choice(GAPS)
    # Without a blank, a comma between numbers would look like a decimal one.
    if piece in "()[];" and chance.random() < 0.3:
        return ""
    comment = chance.choice(COMMENTS) if chance.random() < 0.04 else ""
    return (kept or chance.choice(GAPS)) + comment


def scrambled(text, chance):
    """Some keep most of their lines, so that there are still rows to align."""
    keeps = chance.choice([0, 0.9, 0.98])
    result = ""
    for piece, gap in re.findall(rf"({PIECE.pattern})(\s*)", text):
        if piece.lower().startswith("%copy"):
            result += "\n"
        kept = (gap or " ") if chance.random() < keeps else ""
        is_keyword = piece.isupper() and piece.isalpha() and len(piece) > 1
        result += piece.lower() if is_keyword and chance.random() < 0.3 else piece
        result += gap_after(piece, kept, chance)
    return result


def translation_of(hitwarp, text):
    """Without the lines and columns, and the copy of the source at its end."""
    done = hitwarp("translate", hitwarp.write(text))
    assert done.returncode == 0, done.stderr
    return re.sub(r"\b\d+, \d+\)", ")", done.stdout.split("int main(")[0])


def format_scrambled(hitwarp, model, seeds):
    """Returns pairs of a scrambled text and what it has become."""
    texts = [scrambled(model.read_text(), random.Random(f"{model.name} {seed}")) for seed in seeds]
    paths = [hitwarp.write(text, f"{model.stem}{seed}.hit") for seed, text in zip(seeds, texts)]
    done = hitwarp("fmt", *paths)
    assert (done.returncode, done.stderr) == (0, "")
    assert hitwarp("fmt", "--check", *paths).returncode == 0
    pairs = [(text, path.read_text()) for text, path in zip(texts, paths)]
    for before, after in pairs:
        assert after != before and pieces_of(after) == pieces_of(before)
    return pairs


@pytest.mark.sanitized
@pytest.mark.parametrize("model", EXAMPLES, ids=lambda model: model.stem)
def test_an_example_means_the_same(hitwarp, model):
    for before, after in format_scrambled(hitwarp, model, range(SEEDS)):
        assert translation_of(hitwarp, after) == translation_of(hitwarp, before)


def test_every_construct_survives(hitwarp):
    assert len(CASES) > 50
    for model in CASES:
        format_scrambled(hitwarp, model, range(SEEDS // 8 + 1))


def test_the_examples_are_formatted(hitwarp):
    done = hitwarp("fmt", "--check", *EXAMPLES)
    assert (done.returncode, done.stdout) == (0, "")
