"""`hitwarp fmt` changes a file's layout, and nothing else about it."""
import os

import pytest

UNTIDY = '% Größe in €\nconstant name:text default "Café";\n{ two\n  lines }\n'
TIDY = '% Größe in €\nCONSTANT name : TEXT DEFAULT "Café";\n{ two\n  lines }\n'


def outcome(done):
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=["lf", "crlf", "cr"])
@pytest.mark.parametrize("encoding, has_mark", [
    ("cp1252", False), *((f"utf-{form}", has_mark) for has_mark in [False, True]
                         for form in ["8", "16-le", "16-be", "32-le", "32-be"])])
def test_the_encoding_stays(hitwarp, encoding, has_mark, line_end):
    def saved(text):
        return ("\ufeff" * has_mark + text.replace("\n", line_end)).encode(encoding)

    path = hitwarp.write(saved(UNTIDY))
    assert outcome(hitwarp("fmt", path)) == (0, "", "")
    assert path.read_bytes() == saved(TIDY)


def test_one_legacy_byte_leaves_the_file_in_utf8(hitwarp):
    path = hitwarp.write(UNTIDY.encode() + "% Müller\n".encode("cp1252"))
    assert hitwarp("fmt", path).returncode == 0
    assert path.read_bytes() == (TIDY + "% Müller\n").encode()


def test_another_code_page_keeps_its_bytes(hitwarp):
    comment = "% очередь\n".encode("koi8-r")
    path = hitwarp.write(comment + b"constant n:real;")
    assert hitwarp("fmt", path).returncode == 0
    assert path.read_bytes() == comment + b"CONSTANT n : REAL;\n"


def test_bytes_that_cannot_be_written_back_are_refused(hitwarp):
    contents = "constant n:real;\n% 、\n".encode("shift-jis")
    path = hitwarp.write(contents)
    done = hitwarp("fmt", path)
    assert done.returncode == 2 and "line 2 is in an unknown encoding" in done.stderr
    assert path.read_bytes() == contents


def test_check_lists_what_would_change(hitwarp):
    untidy = hitwarp.write(UNTIDY, "untidy.hit")
    hitwarp.write(TIDY, "tidy.hit")
    assert outcome(hitwarp("fmt", "--check", "tidy.hit")) == (0, "", "")
    assert outcome(hitwarp("fmt", "--check", "untidy.hit", "tidy.hit")) == (1, "untidy.hit\n", "")
    assert untidy.read_text() == UNTIDY


def test_a_tidy_file_is_not_written(hitwarp):
    path = hitwarp.write(TIDY)
    os.utime(path, (0, 0))
    assert hitwarp("fmt", path).returncode == 0
    assert path.stat().st_mtime == 0


def test_links_and_permissions_stay(hitwarp):
    path, link = hitwarp.write(UNTIDY), hitwarp.folder / "link.hit"
    path.chmod(0o640)
    link.symlink_to(path)
    assert hitwarp("fmt", link).returncode == 0
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, TIDY, 0o640)
    assert set(hitwarp.folder.iterdir()) == {path, link}


def test_a_syntax_error_leaves_only_that_file_alone(hitwarp):
    text = "procedure p;\nbegin\nx := (1;\nend procedure;\n"
    broken, sound = hitwarp.write(text, "broken.hit"), hitwarp.write(UNTIDY)
    done = hitwarp("fmt", broken.name, sound.name)
    assert done.returncode == 1
    assert done.stderr.startswith("broken.hit:3:8: error: expected ')'")
    assert done.stderr.endswith("'broken.hit' is left as it is\n")
    assert (broken.read_text(), sound.read_text()) == (text, TIDY)


@pytest.mark.parametrize("name, message", [
    ("missing.hit", "missing.hit"), (".", "it is not a file"), ("pipe.hit", "it is not a file"),
    ("fire.ma", "is for HI-SLANG"), ("shop.lqnx", "is for HI-SLANG")])
def test_what_is_no_model_is_refused(hitwarp, name, message):
    os.mkfifo(hitwarp.folder / "pipe.hit")
    sound = hitwarp.write(UNTIDY)
    done = hitwarp("fmt", name, sound)
    assert done.returncode == 2 and message in done.stderr
    assert sound.read_text() == TIDY
