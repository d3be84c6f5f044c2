"""Each language's module is listed, and is filled in as the reader expects."""

import pkgutil
from dataclasses import fields
from importlib import import_module

import pyarrow as pa
import pyarrow.compute as pc
import pytest

from smsim.io.read import languages
from smsim.io.read.languages import label_keys
from smsim.io.read.languages.language import Language
from smsim.io.read.languages.vocabulary import LANGUAGES, phrases_for, words_for

MEANINGS = [field.name for field in fields(Language)]
PATTERNS, PHRASES = MEANINGS[: MEANINGS.index("to")], MEANINGS[MEANINGS.index("to") :]


def test_every_language_is_listed():
    names = [module.name for module in pkgutil.iter_modules(languages.__path__)]
    modules = [import_module(f"{languages.__name__}.{name}") for name in names]
    assert {module.WORDS for module in modules if hasattr(module, "WORDS")} == set(LANGUAGES)


@pytest.mark.parametrize("meaning", PATTERNS)
def test_arrow_can_run_each_pattern_and_none_fits_an_empty_cell(meaning):
    assert not pc.match_substring_regex(pa.array([""]), words_for(meaning))[0].as_py()


def test_phrases_are_in_lower_case_with_no_accents():
    phrases = phrases_for(*PHRASES)
    assert [label_keys.unaccented(phrase).casefold().strip(" ,") for phrase in phrases] == phrases


def test_a_column_is_folded_as_python_folds_each_text():
    texts = pa.array(["Ward", None, "STRAßE", "Ärzte"], pa.large_string())
    assert label_keys.folded(texts).to_pylist() == ["ward", None, "strasse", "ärzte"]
