"""The texts of cells, many at a time. Only unusual texts are handled one by one."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Ints, Mask
from smsim.core.problem.inputs import text
from smsim.io.write.csv_files import FORMULA

#: a terminal's colour codes, control characters, zero-width spaces and byte-order marks
UNSEEN = re.compile("\x1b\\[[\\d;]*m|[\0-\x08\x0e-\x1f\u200b\ufeff]")
#: Latin, Greek, Cyrillic, Japanese, Chinese and Korean letters, which have only one spelling
LETTERS = "\u00c0-\u024f\u0391-\u03c9\u0400-\u0481\u3041-\u3096\u30a1-\u30fc\u4e00-\u9fff가-힣"
PRINTABLE = bytes(range(32, 127))
#: what `tidy` might change: an unusual character, two spaces, or a leading apostrophe
UNTIDY = f"[^ -~¡-¿‐-‧€{LETTERS}]|  |^'"
#: Between these sizes, Arrow writes a number just as Python does.
ALIKE_FROM = 1e-4
ALIKE_BELOW = 1e9
INTEGERS_BELOW = 1e18  # a 64-bit integer holds any smaller whole number


def tidy(value: Any) -> str:
    """A cell's text, without stray spaces or the apostrophe that guards against formulae.

    >>> [tidy(cell) for cell in (" No\u00a0 car ", 2020.0, "'=x", None)]
    ['No car', '2020', '=x', '']
    """
    if not isinstance(value, str):
        if isinstance(value, datetime.datetime) and value.time() == datetime.time():
            value = value.date()
        return "" if value is None else text(value)
    if not (value.isascii() and value.isprintable()):
        value = unicodedata.normalize("NFC", UNSEEN.sub("", value))
    value = " ".join(value.split())
    return value[1:] if value.startswith("'") and FORMULA.match(value, 1) else value


def packed(texts: Sequence[str] | np.ndarray) -> pa.Array:
    """The texts as an Arrow array, whose functions work on all of them at once."""
    try:
        return pa.array(texts, pa.large_string())
    except UnicodeError:  # half of a pair of surrogates
        return pa.array([one.encode(errors="replace") for one in texts], pa.large_string())


def unpacked(array: pa.Array) -> np.ndarray:
    """An Arrow array as a NumPy one."""
    return np.asarray(array.to_numpy(zero_copy_only=False))


def having(texts: pa.Array, pattern: str) -> Mask:
    """Which texts contain a regular expression, as RE2 writes them."""
    return unpacked(pc.match_substring_regex(texts, pattern))


def distinct(texts: pa.Array) -> tuple[Ints, pa.Array]:
    """Each text's place among the distinct ones, which are in order of appearance."""
    coded = pc.dictionary_encode(texts)
    return unpacked(coded.indices), coded.dictionary


def _mended(texts: pa.Array, which: Mask, mend: Callable[[str], str]) -> pa.Array:
    """The texts, with `mend` applied to those that `which` marks."""
    if not which.any():
        return texts
    mended = packed([mend(one) for one in texts.filter(which).to_pylist()])
    return pc.replace_with_mask(texts, which, mended)


def tidied(texts: pa.Array) -> pa.Array:
    """`tidy` of each."""
    texts = pc.ascii_trim(texts, " ")
    content = bytes(texts.buffers()[2] or b"")
    is_plain_ascii = not content.translate(None, PRINTABLE)
    if not is_plain_ascii or b"  " in content:
        return _mended(texts, having(texts, UNTIDY), tidy)
    return _mended(texts, unpacked(pc.starts_with(texts, "'")), tidy)


def of_numbers(values: np.ndarray) -> pa.Array:
    """`text` of each number.

    >>> of_numbers(np.array([2.0, 0.25, 1e-05])).to_pylist()
    ['2', '0.25', '1e-05']
    """
    if values.dtype.kind in "iu":
        return pa.array(values).cast(pa.large_string())
    size = np.abs(values)
    unusual = ~((size >= ALIKE_FROM) & (size < ALIKE_BELOW))
    whole = unusual & (size < INTEGERS_BELOW) & (np.floor(values) == values)
    unusual &= ~whole
    texts = pa.array(values).cast(pa.large_string())
    texts = pc.replace_with_mask(texts, whole, of_numbers(values[whole].astype(np.int64)))
    return pc.replace_with_mask(texts, unusual, packed([text(v) for v in values[unusual].tolist()]))
