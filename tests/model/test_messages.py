"""An error carries its options, and each front words them."""

import ast
import pickle
import re
import shlex
from pathlib import Path

import pytest

import fairseat as fs
from fairseat.model.messages import in_flags, join, option
from fairseat.web.menus import in_page_words

SOURCE = Path(fs.__file__).parent


def test_three_fronts_word_one_error():
    with pytest.raises(fs.InputError) as caught:
        fs.elect(fs.Election.from_approvals([["Ada"]]), 1, tie_break="lot")
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.options == ("tie_break", "seed")
    assert str(error).startswith('tie_break="lot" needs seed=:')
    assert in_flags(error.message).startswith("--tie-break lot needs --seed:")
    assert in_page_words(error.message).startswith('“If committees tie” "lot" needs “Number for')


def test_a_user_s_text_is_never_taken_for_an_option():
    with pytest.raises(fs.InputError) as caught:
        fs.elect(fs.Election.from_approvals([["Ada"]]), 1, quotas=["--seats=x:1", "seats=y:1"])
    for text in (
        str(caught.value),
        in_flags(caught.value.message),
        in_page_words(caught.value.message),
    ):
        assert 'no attribute "--seats"' in text
        assert 'no attribute "seats"' in text
    assert caught.value.options == ("candidates",)


@pytest.mark.parametrize("value", ["Votes", "two words", 'a "b"', "it's $5", "#3", "back\\slash"])
def test_a_value_can_be_pasted_into_a_shell_and_into_python(value):
    message = join(" ", [option("sheet", value)])
    assert shlex.split(in_flags(message)) == ["--sheet", value]
    assert eval(f"dict({message})") == {"sheet": value}


def trees(*but):
    paths = [path for path in SOURCE.rglob("*.py") if not set(but) & set(path.parts)]
    return {path: ast.parse(path.read_text("utf-8")) for path in paths}


def test_the_library_spells_no_flag():
    """Only the terminal's and the record's own texts may, since they are for that front."""
    spelt = []
    for path, tree in trees("cli", "terminal.py", "layout.py", "loading.py").items():
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (n for n in ast.walk(tree) if isinstance(n, ast.Constant) and n not in docstrings)
        spelt += [
            (path.name, n.value)
            for n in texts
            if re.search(r"(?<!\w)--(?!memory-limit)[a-z]", str(n.value))
        ]
    assert spelt == []


def test_no_f_string_swallows_an_option():
    fields = (
        n for tree in trees().values() for n in ast.walk(tree) if isinstance(n, ast.FormattedValue)
    )
    sources = [ast.unparse(field.value) for field in fields]
    assert len(sources) > 500
    assert [text for text in sources if re.search(r"\boption\(|\.message\b", text)] == []
