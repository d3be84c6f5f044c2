"""CSV and other text with separators, cut into cells a block of rows at a time.

The standard `csv` module does the cutting, and text with no quotation marks is simply split.
Arrow's CSV reader would not do: it needs rows of one length, which titles and footnotes are not,
and it passes over a misplaced quotation mark in silence.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Ints
from smsim.core.errors import InputError
from smsim.io.read.cells import cell_texts, decoding
from smsim.io.read.source import File

SEPARATORS = "\t;,|"
DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\s')  # a first line that Excel understands
#: The separator is judged on this much of a file, which is enough to get past any title.
SAMPLE_CHARACTERS = 100_000
SAMPLE_ROWS = 300
#: Commas also stand in numbers and titles. So a comma wins a tie between separators, but loses
#: to one that lays numbers bare, even if that cuts up to two rows fewer. Both are counted in rows.
COMMA_ADVANTAGE = 0.5
NUMBERS_ADVANTAGE = 2.5
NUMBER = re.compile(r"-?\d[\d.,]*")
#: A faulty row is forgiven only if it is a sentence, and not a label that has a count after it.
FOOTNOTE_SPACES = 15
#: A piece is cut in parts of about this many characters, each in its own way, so that a quoted
#: title or footnote does not slow the rows between.
PART = 2**16
MARKDOWN_FENCE = re.compile(r"(?m)^```\w*")


@dataclass(frozen=True, eq=False)
class Block:
    """Some rows of a file, as a spreadsheet would number them."""

    #: every cell, row after row. An empty line takes one place, as if it had one empty cell.
    cells: pa.Array
    #: the number of cells in each row, which is 0 for an empty line
    lengths: Ints

    @property
    def spans(self) -> Ints:
        """The number of places that each row takes in `cells`."""
        return np.maximum(self.lengths, 1)


class DelimitedText:
    """A text file with separators. Its `blocks` can be gone through once."""

    def __init__(self, file: File, encoding: str | None, notes: list[str]) -> None:
        self._file = file
        self._later_pieces = decoding.decode_in_pieces(file, encoding, notes)
        first = next(self._later_pieces, "")
        self._from_markdown = first.startswith("```")
        self._first_piece = self._without_fences(first)
        self.separator = separator_of(self._first_piece)
        #: whether the file stops in the middle of a line, which is known after the last block
        self.unfinished = False

    def _without_fences(self, piece: str) -> str:
        return MARKDOWN_FENCE.sub("", piece) if self._from_markdown else piece

    def blocks(self) -> Iterator[Block]:
        """A block for each piece of the text."""
        unclosed = ""  # a row whose quoted cell runs on into the next piece
        rows_above = 0
        for piece in chain([self._first_piece], map(self._without_fences, self._later_pieces)):
            self.unfinished = not piece.endswith(("\n", "\r"))
            if not piece:
                continue
            blocks = []
            for part in _parts(_regular_lines(piece, self.separator)):
                text = unclosed + part
                block = _split(text, self.separator)
                if block is None:
                    block, unclosed = _parse(text, self.separator, self._file.name, rows_above)
                rows_above += len(block.lengths)
                blocks.append(block)
            yield Block(
                pa.concat_arrays([block.cells for block in blocks]),
                np.concatenate([block.lengths for block in blocks]),
            )
        if unclosed:
            raise _faulty_row(self._file.name, rows_above + 1)

    def estimate_extent(self, first: Block) -> tuple[int, int]:
        """The rows and columns that the file has if it goes on as its first block does."""
        line_feeds = 0
        carriage_returns = 0  # which end the lines of old Macintosh files
        with self._file.stream() as stream:
            while chunk := stream.read(decoding.PIECE):
                line_feeds += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
                if not line_feeds:
                    carriage_returns += chunk.count(b"\r")
        first_rows = len(first.lengths)
        first_lines = max(self._first_piece.count("\n"), first_rows, 1)
        rows_a_line = first_rows / first_lines  # below 1 if cells have line breaks in them
        lines = line_feeds or carriage_returns
        return int(lines * rows_a_line), int(first.lengths.max(initial=0))


def _separator_score(sample: str, separator: str) -> float:
    """How many rows the separator cuts into the same number of cells, plus any advantage."""
    reader = csv.reader(io.StringIO(sample, newline=None), delimiter=separator)
    rows = [row for row in islice(reader, SAMPLE_ROWS) if len(row) > 1]
    rows_alike = max(Counter(map(len, rows)).values(), default=0)
    if separator == ",":
        return rows_alike + COMMA_ADVANTAGE
    rows_with_numbers = sum(any(NUMBER.fullmatch(cell.strip()) for cell in row) for row in rows)
    if rows and rows_with_numbers >= rows_alike / 2:
        return rows_alike + NUMBERS_ADVANTAGE
    return rows_alike


def separator_of(text: str) -> str:
    """The separator that the text declares, or else the one that cuts the most rows alike."""
    if declared := DECLARED_SEPARATOR.match(text):
        return declared[1]
    sample = text[:SAMPLE_CHARACTERS]
    candidates = [mark for mark in SEPARATORS if mark in sample or mark == ","]
    if candidates == [","]:
        return ","
    return max(candidates, key=lambda separator: _separator_score(sample, separator))


def _regular_lines(piece: str, separator: str) -> str:
    """The piece with a line feed after every line, and no spaces after a closing quotation mark."""
    if '" ' in piece:
        piece = re.sub(f'" +(?=[{re.escape(separator)}\r\n]|$)', '"', piece)
    if "\r" in piece:
        piece = piece.replace("\r\n", "\n").replace("\r", "\n")
    return piece if piece.endswith("\n") else f"{piece}\n"


def _parts(text: str) -> Iterator[str]:
    """The text in runs of whole lines, each of about `PART` characters."""
    start = 0
    while start < len(text):
        line_end = text.find("\n", start + PART)
        end = len(text) if line_end < 0 else line_end + 1
        yield text[start:end]
        start = end


def _split(text: str, separator: str) -> Block | None:
    """The block of a text that needs only to be split at its separators. None for any other.

    This is several times as fast as `_parse`, which matters for a survey of a million rows.
    """
    if '"' in text or separator == " ":
        return None
    lines = pc.split_pattern(cell_texts.packed([text.removesuffix("\n")]), "\n").flatten()
    line_sizes = cell_texts.unpacked(pc.binary_length(lines))
    if line_sizes.max() > csv.field_size_limit():
        return None  # it may have a cell that is far too long, which `_parse` refuses
    rows = pc.split_pattern(lines, separator)
    lengths = cell_texts.unpacked(pc.list_value_length(rows)).astype(int)
    lengths[line_sizes == 0] = 0
    return Block(rows.flatten(), lengths)


def _parse(text: str, separator: str, file_name: str, rows_above: int) -> tuple[Block, str]:
    """The block of a text's finished rows, and the text of a last row that is still unclosed."""
    lines = io.StringIO(text, newline="\n").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    cells: list[str] = []
    lengths: list[int] = []
    lines_done = 0
    while lines_done < len(lines):
        try:
            row = next(reader)
        except csv.Error as error:
            if "end of data" in str(error):
                break
            is_one_line = reader.line_num == lines_done + 1
            row = _footnote_cells(lines[lines_done], separator) if is_one_line else []
            if not row:
                raise _faulty_row(file_name, rows_above + len(lengths) + 1) from error
        cells += row or [""]
        lengths.append(len(row))
        lines_done = reader.line_num
    return Block(cell_texts.packed(cells), np.array(lengths, int)), "".join(lines[lines_done:])


def _footnote_cells(line: str, separator: str) -> list[str]:
    """The cells of a footnote whose own quotation marks are not doubled. [] for any other line.

    Some statistics offices write their notes so, perhaps with a number in the cell before.
    """
    mark = re.escape(separator)
    pattern = rf'(?:(?P<number>\w{{1,3}}){mark})?"(?P<note>.*)"{mark}*\n'
    found = re.fullmatch(pattern, line[: csv.field_size_limit()])
    if not found or found["note"].count(" ") < FOOTNOTE_SPACES:
        return []
    is_several_cells = re.search(rf'{mark}"|"{mark}\S', found["note"])
    return [] if is_several_cells else [cell for cell in found.groups() if cell]


def _faulty_row(file_name: str, row: int) -> InputError:
    return InputError(
        f"{file_name}, row {row}: a quotation mark is unclosed or out of place, or a cell is "
        "far too long. Correct that row, or save the file again from a spreadsheet."
    )
