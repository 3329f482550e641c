"""Each editor highlights exactly the words that the front end knows."""
import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from hislang_words import IN_ANY_CASE, IN_CAPITALS

PLUGINS = Path(__file__).resolve().parents[3] / "tools/plugins"
WORDS = {word for table in [IN_ANY_CASE, IN_CAPITALS] for words in table.values() for word in words}
# Each line, with what its last character but one is.
LINES = [
    *((spell(word) + ";", kind) for kind, words in IN_ANY_CASE.items() for word in sorted(words)
      for spell in [str.lower, str.upper]),
    *((word.upper() + ";", kind) for kind, words in IN_CAPITALS.items() for word in sorted(words)
      if word != "cancelled"),  # which is of two kinds
    ("rate;", ""), ("my_server;", ""), ("x1;", ""),
    ("% BEGIN \" {", "comment"), ("{ a", "comment"), ("% END }", "comment"), ("END;", "keyword"),
    ('"% { "" END"', "string"), ('"\\" END;', "keyword"),
    ('%copy "parts.hit"', "string"), ('x % no %COPY "parts.hit"', "comment"),
]


def check_kinds(hitwarp, command, names):
    """`command` reads sample.hit, and writes a line for each of its lines to kinds.txt."""
    hitwarp.write("".join(line + "\n" for line, _ in LINES), "sample.hit")
    done = subprocess.run(command, cwd=hitwarp.folder, stdin=subprocess.DEVNULL,
                          capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr
    found = (hitwarp.folder / "kinds.txt").read_text().splitlines()
    assert [(line, names(kind)) for (line, _), kind in zip(LINES, found, strict=True)] == LINES


@pytest.mark.parametrize("program", ["nvim", "vim"])
def test_vim(hitwarp, program):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    kinds = "map(getline(1, '$'), {i, line -> synIDattr(synID(i + 1, len(line) - 1, 0), 'name')})"
    check_kinds(hitwarp, [program, "--clean", "-n", "-es", "--cmd", f"set rtp^={PLUGINS}/vim",
                          "-c", "syntax on | edit sample.hit",
                          "-c", f"call writefile({kinds}, 'kinds.txt')", "-c", "quit"],
                lambda group: group.removeprefix("hislang").lower())


@pytest.mark.skipif(not shutil.which("emacs"), reason="needs emacs")
def test_emacs(hitwarp):
    script = """(with-current-buffer (find-file "sample.hit")
      (font-lock-ensure)
      (while (re-search-forward "..$" nil t)
        (append-to-file (format "%s\n" (get-text-property (match-beginning 0) 'face))
                        nil "kinds.txt")))"""
    check_kinds(hitwarp, ["emacs", "-Q", "--batch", "-l", PLUGINS / "emacs/hislang-mode.el",
                          "--eval", script],
                lambda face: re.sub("^nil$|font-lock-|-delimiter|-face", "", face)
                .replace("builtin", "function"))


def test_the_grammar_has_each_word_under_its_kind():
    scopes = {"keyword": "keyword.control", "type": "support.type",
              "constant": "constant.language", "function": "support.function"}
    grammar = json.loads((PLUGINS / "vscode/hislang.tmLanguage.json").read_text())
    found = {(rule["name"], bool(words[1]), word) for rule in grammar["patterns"]
             if (words := re.fullmatch(r"(\(\?i\))?\\b\((.*)\)\\b", rule.get("match", "")))
             for word in words[2].split("|")}
    assert found == {(f"{scopes[kind]}.hislang", table is IN_ANY_CASE, spell(word))
                     for table, spell in [(IN_ANY_CASE, str.lower), (IN_CAPITALS, str.upper)]
                     for kind, words in table.items() for word in words}


@pytest.mark.parametrize("name, pattern", [
    ("vim/syntax/hislang.vim", r"^syntax keyword \w+ (.*)"),
    ("emacs/hislang-mode.el", r'^ +("\w+".*)')])
def test_no_word_is_missing_or_left_over(name, pattern):
    lists = re.findall(pattern, (PLUGINS / name).read_text(), re.M)
    assert set(re.findall(r"\w+", " ".join(lists).lower())) == WORDS


def test_the_extension_has_the_version_of_the_command(hitwarp):
    version = json.loads((PLUGINS / "vscode/package.json").read_text())["version"]
    assert hitwarp("--version").stdout == f"Hitwarp {version}\n"
    assert '"resolved"' not in (PLUGINS / "vscode/package-lock.json").read_text()


def test_the_files_are_installed(installed):
    for name in ["vim/vimfiles/syntax/hislang.vim", "nvim/site/ftdetect/hislang.vim",
                 "emacs/site-lisp/hislang-mode.el", "hitwarp/vscode/package-lock.json"]:
        assert (installed / "share" / name).is_file(), name
