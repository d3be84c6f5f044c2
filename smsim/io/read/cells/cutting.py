"""Separated text, cut into cells a block of rows at a time."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Ints
from smsim.core.errors import InputError
from smsim.io.read.cells import cell_texts

QUOTE, SPACE, NEWLINE = b'" \n'
SAMPLE = 5000  # cells
MOST_SPACES = 40  # before a quotation mark


@dataclass(frozen=True, eq=False)
class Block:
    """Rows, as a spreadsheet would number them."""

    #: every cell, row after row. Unless `bare`, each has its quotation marks and a line end.
    cells: pa.Array
    #: the cells in each row. An empty line has none, but takes one place in `cells`.
    lengths: Ints
    bare: bool

    @property
    def spans(self) -> Ints:
        """The places that each row takes in `cells`."""
        return np.maximum(self.lengths, 1)

    def distinct(self, places: Ints | None = None) -> tuple[Ints, pa.Array]:
        """Codes for the cells, or those at these places, and their texts, which may repeat."""
        texts = self.cells if places is None else self.cells.take(places)
        if len(pc.unique(texts[-SAMPLE:])) > 0.9 * SAMPLE:  # too few repeats to be worth finding
            codes: Ints = np.arange(len(texts), dtype=np.int32)
        else:
            codes, texts = cell_texts.distinct(texts)
        if self.bare:
            return codes, texts
        texts = pc.ascii_trim(texts, " \n")
        if not (quoted := pc.starts_with(texts, '"')).true_count:
            return codes, texts
        inner = pc.replace_substring(
            pc.utf8_slice_codeunits(texts.filter(quoted), 1, -1), '""', '"'
        )
        return codes, pc.replace_with_mask(texts, quoted, inner)


def _quotes_enclose_cells(content: np.ndarray, quotes: Ints, separator: int) -> bool:
    """Whether each odd mark opens a cell and each even one closes it, but for doubled marks."""
    edges = [separator, NEWLINE, QUOTE]
    before = quotes[::2] - 1  # -1 is the last byte, which is a line end
    spaced = before[content[before] == SPACE]
    for _ in range(MOST_SPACES):
        spaced = spaced - (content[spaced] == SPACE)
    return bool(
        np.isin(content[before], [*edges, SPACE]).all()
        and np.isin(content[spaced], edges[:2]).all()
        and np.isin(content[quotes[1::2] + 1], edges).all()
    )


def quick(text: str, separator: str) -> tuple[Block, str] | None:
    """The finished rows and the text after them, or None if the text needs `plain`."""
    if not separator.isascii() or separator in '" \r\n' or not text.endswith("\n"):
        return None
    content = np.frombuffer(bytearray(text.encode(errors="replace")), np.uint8)
    is_end = (content == ord(separator)) | (content == NEWLINE)
    if '"' in text:
        is_quote = content == QUOTE
        if not _quotes_enclose_cells(content, np.flatnonzero(is_quote), ord(separator)):
            return None
        is_end &= ~np.logical_xor.accumulate(is_quote)
    ends = np.flatnonzero(is_end)
    last_cells = np.flatnonzero(content[ends] == NEWLINE)
    if not len(last_cells):
        return None
    ends = ends[: last_cells[-1] + 1]
    offsets = np.concatenate([[0], ends + 1])
    line_sizes = np.diff(ends[last_cells], prepend=-1)
    if line_sizes.max() > csv.field_size_limit() < np.diff(offsets).max():
        return None
    rest = content[offsets[-1] :].tobytes().decode()
    content[ends] = NEWLINE
    cells = pa.LargeStringArray.from_buffers(
        len(ends), pa.py_buffer(offsets), pa.py_buffer(content)
    )
    lengths = np.where(line_sizes == 1, 0, np.diff(last_cells, prepend=-1))
    return Block(cells, lengths, bare=False), rest


def _faulty(name: str, row: int) -> InputError:
    return InputError(
        f"{name}, row {row}: a quotation mark is unclosed or out of place, or a cell is "
        "far too long. Correct that row, or save the file again from a spreadsheet."
    )


def _footnote(line: str, separator: str) -> list[str]:
    """The cells of a long note, perhaps numbered, whose own quotation marks are not doubled."""
    mark = re.escape(separator)
    note = re.fullmatch(rf'(?:(\w{{1,3}}){mark})?"(.*)"{mark}*\n', line[: csv.field_size_limit()])
    if not note or note[2].count(" ") < 15 or re.search(rf'{mark}"|"{mark}\S', note[2]):
        return []
    return [cell for cell in note.groups() if cell]


def plain(text: str, separator: str, name: str, above: int) -> tuple[Block, str]:
    """As `quick`, for any text, a row at a time. `above` counts the rows before these."""
    lines = io.StringIO(text, newline="\n").readlines()
    cells: list[str] = []
    lengths: list[int] = []
    done = 0
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    while done < len(lines):
        try:
            row = next(reader)
        except csv.Error as error:
            if "end of data" in str(error):
                break
            row = _footnote(lines[done], separator) if reader.line_num == done + 1 else []
            if not row:
                raise _faulty(name, above + len(lengths) + 1) from error
        cells += row or [""]
        lengths.append(len(row))
        done = reader.line_num
    return Block(cell_texts.packed(cells), np.array(lengths, int), True), "".join(lines[done:])


def blocks(name: str, pieces: Iterable[str], separator: str) -> Iterator[Block]:
    """`pieces` are runs of whole lines. A quoted cell may run on from one to the next."""
    rest, rows = "", 0
    for piece in filter(None, pieces):
        if '" ' in piece:
            piece = re.sub(f'" +(?=[{re.escape(separator)}\r\n]|$)', '"', piece)
        if "\r" in piece:
            piece = piece.replace("\r\n", "\n").replace("\r", "\n")
        text = rest + piece if piece.endswith("\n") else f"{rest}{piece}\n"
        block, rest = quick(text, separator) or plain(text, separator, name, rows)
        rows += len(block.lengths)
        yield block
    if rest:
        raise _faulty(name, rows + 1)
