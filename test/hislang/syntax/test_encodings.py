"""A model means the same however an editor has saved it."""
import codecs
import re

import pytest

MODEL = """% Größe in €
TYPE shop MODEL;
  VARIABLE price : REAL DEFAULT 2e1;
BEGIN { a comment
        of two lines }
  writeln ("Café à 5 €: ", price);
END TYPE shop;

EXPERIMENT once METHOD SIMULATIVE;
BEGIN
  EVALUATE MODEL m : shop; BEGIN END EVALUATE;
END EXPERIMENT once;
"""

ENCODINGS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "two marks": lambda text: codecs.BOM_UTF8 + text.encode("utf-8-sig"),
    "utf-16le": lambda text: text.encode("utf-16-le"),
    "utf-16be": lambda text: text.encode("utf-16-be"),
    "utf-16le with a mark": lambda text: ("\ufeff" + text).encode("utf-16-le"),
    "utf-16be with a mark": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-32le": lambda text: text.encode("utf-32-le"),
    "utf-32be": lambda text: text.encode("utf-32-be"),
    "utf-32le with a mark": lambda text: ("\ufeff" + text).encode("utf-32-le"),
    "utf-32be with a mark": lambda text: ("\ufeff" + text).encode("utf-32-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "crlf converted twice": lambda text: text.replace("\n", "\r\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "notepad": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "dos": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
}


def outside_text(change):
    return lambda text: re.sub(r'(".*")|[^"]+', lambda it: it[1] or change(it[0]), text)


SPELLINGS = {
    "tabs": outside_text(lambda code: code.replace(" ", "\t")),
    "no-break spaces": outside_text(lambda code: code.replace(" ", "\u00a0")),
    "narrow spaces": outside_text(lambda code: code.replace(" ", "\u202f")),
    "lower case": outside_text(str.lower),
    "upper case": outside_text(lambda code: code.replace("ß", "s").upper()),
    "title case": outside_text(str.title),
    "no last line end": str.rstrip,
}


def translation(hitwarp, contents):
    done = hitwarp("translate", hitwarp.write(contents))
    assert done.returncode == 0, done.stderr
    return done.stdout


def code(hitwarp, contents):
    """The translation without the copy of the source at its end."""
    return translation(hitwarp, contents).split("int main(")[0]


@pytest.mark.parametrize("name", ENCODINGS)
def test_encoding(hitwarp, name):
    assert translation(hitwarp, ENCODINGS[name](MODEL)) == translation(hitwarp, MODEL)


@pytest.mark.parametrize("name", ENCODINGS)
def test_error_keeps_its_place(hitwarp, name):
    faulty = MODEL.replace(", price", ", prize")
    done = hitwarp("check", hitwarp.write(ENCODINGS[name](faulty)).name)
    assert done.stderr.startswith("model.hit:6:28: error: unknown name 'prize'")
    assert done.stderr.endswith('\n  writeln ("Café à 5 €: ", prize);\n' + " " * 27 + "^\n")


@pytest.mark.parametrize("name", SPELLINGS)
def test_spelling(hitwarp, name):
    assert code(hitwarp, SPELLINGS[name](MODEL)) == code(hitwarp, MODEL)


def test_no_break_spaces_in_windows_1252(hitwarp):
    contents = SPELLINGS["no-break spaces"](MODEL).encode("cp1252")
    assert code(hitwarp, contents) == code(hitwarp, MODEL)


def test_one_legacy_byte_leaves_the_rest_in_utf8(hitwarp):
    assert code(hitwarp, MODEL.encode() + "% Müller".encode("cp1252")) == code(hitwarp, MODEL)


def test_comments_in_an_unknown_code_page(hitwarp):
    comment = ("{" + "、" * 2000 + "}").encode("shift-jis")  # bytes that Windows-1252 lacks
    plain = MODEL.encode("ascii", "replace")
    assert code(hitwarp, comment + plain) == code(hitwarp, plain)


def test_binary_file(hitwarp):
    done = hitwarp("check", hitwarp.write(b"PK\x03\x04" + bytes(range(256)) * 50))
    assert done.returncode == 1
    assert "is this a text file?" in done.stderr


def test_odd_folders_and_mixed_encodings(hitwarp):
    folder = """my "new" Bob's $HOME `x` é\\n"""
    types, experiment = MODEL.split("\n\n")
    hitwarp.write(ENCODINGS["dos"](types), f"{folder}/Teile für m/shop's.hit")
    main = '%Copy\u00a0"Teile für m\\shop\'s.hit" % a Windows path\n' + experiment
    model = hitwarp.write(ENCODINGS["notepad"](main), f"""{folder}/a "b".hit""")
    assert hitwarp.simulate(model)["lines"] == ["Café à 5 €: 20"]
