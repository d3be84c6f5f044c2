"""Text files with separators, in the encodings that people save them in."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice

import numpy as np

from smsim.core.errors import InputError
from smsim.io.read.cells import cutting
from smsim.io.read.source import File

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
PIECE, LONGEST_LINE = 2**22, 2**24  # characters
WESTERN = "Read as Windows-1252"
SEPARATORS = "\t;,|"
STRAY = re.compile("[\udc80-\udcff]")  # a byte that is not UTF-8
# Western words have an accent here and there. Other scripts give whole words of such bytes.
FOREIGN = re.compile(
    "[\udc80-\udcff][^\0-\x7f]{3}|(?<![A-Za-z\udc80-\udcff])[\udca1-\udcff]{2,}(?![\\w\udc80-\udcff])"
)
NUMBER = re.compile(r"-?\d[\d.,]*")


def _row_of(text: str, place: int) -> int:
    return len(re.findall("\r\n?|\n", text[:place])) + 1


def _encoding_of(file: File, encoding: str | None) -> str | None:
    """The encoding that is given, or that the first bytes show."""
    opening = file.opening[:400]
    encoding = encoding or next(
        (name for mark, name in MARKS.items() if opening.startswith(mark)), None
    )
    for name, highs in (("utf-16-le", opening[1::2]), ("utf-16-be", opening[::2])):
        if not encoding and highs.count(0) > 0.7 * len(highs) and any(opening):
            encoding = name
    if not encoding and len(re.findall(b"[\0-\x08\x0e-\x19]", opening)) > 0.05 * len(opening) + 2:
        raise InputError(f"{file.name} is not a table. Give a CSV, xlsx, ods or Parquet file.")
    return encoding


@contextmanager
def _decoding(file: File, encoding: str | None) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(
            f'{file.name} cannot be read in the encoding "{encoding}" ({error}). Name another, '
            'such as "cp1250", or save the file as "CSV UTF-8".'
        ) from error


def _western(name: str, text: str, notes: list[str], above: int = 0) -> str:
    """With the bytes that are not UTF-8 read as Windows-1252. `above` counts earlier rows."""
    if text.isascii() or not (stray := STRAY.search(text)):
        return text
    unspaced = text.replace("\udca0", " ")  # no-break spaces indent labels, in runs
    if odd := FOREIGN.search(unspaced) or re.search("[\udc81\udc8d\udc8f\udc90\udc9d]", text):
        raise InputError(
            f"{name}, row {above + _row_of(text, odd.start())}: the text is in an encoding that "
            'the file does not name. Save it as "CSV UTF-8", or give its encoding, such as '
            '"cp1251".'
        )
    text = STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), text)
    sample = " ".join(text[max(stray.start() - 8, 0) : stray.end() + 8].split())
    if not any(note.startswith(WESTERN) for note in notes):
        notes.append(f'{WESTERN}, as in "{sample}". If that is garbled, give the encoding.')
    return text


def decode(file: File, encoding: str | None, notes: list[str]) -> str:
    """UTF-8, UTF-16 or Windows-1252. Any other encoding has to be named."""
    if encoding := _encoding_of(file, encoding):
        with _decoding(file, encoding):
            return file.data.decode(encoding).removeprefix("\ufeff")
    return _western(file.name, file.data.decode("utf-8-sig", "surrogateescape"), notes)


def _pieces(file: File, encoding: str | None, notes: list[str]) -> Iterator[str]:
    """As `decode`, in runs of whole lines."""
    if file.size <= PIECE:
        yield decode(file, encoding, notes)
        return
    encoding, above = _encoding_of(file, encoding), 0
    with _decoding(file, encoding), file.stream() as stream:
        codec = codecs.lookup(encoding or "utf-8-sig").name
        if codec in MARKS.values() and not file.opening.startswith(tuple(MARKS)):
            codec += "-le"
        lines = io.TextIOWrapper(stream, codec, None if encoding else "surrogateescape")
        while piece := lines.read(PIECE):
            piece += (ending := lines.readline(LONGEST_LINE))
            if len(ending) == LONGEST_LINE:
                raise InputError(
                    f"{file.name} has a line of more than {LONGEST_LINE:,} characters, which is "
                    "the limit. Check that it is a table, with a line for each row."
                )
            piece = piece if above else piece.removeprefix("\ufeff")
            yield piece if encoding else _western(file.name, piece, notes, above)
            above += piece.count("\n")


class Text:
    """A file of separated text, to be gone through once."""

    def __init__(self, file: File, encoding: str | None, notes: list[str]) -> None:
        self._file, self._rest = file, _pieces(file, encoding, notes)
        first = next(self._rest, "")
        self._fenced = first.startswith("```")  # pasted from Markdown
        self._first = self._unfenced(first)
        self.separator = separator_of(self._first)
        #: whether it stops in the middle of a line, which is known after the last block
        self.unfinished = False

    def _unfenced(self, piece: str) -> str:
        return re.sub(r"(?m)^```\w*", "", piece) if self._fenced else piece

    def _all_pieces(self) -> Iterator[str]:
        for piece in chain([self._first], map(self._unfenced, self._rest)):
            self.unfinished = not piece.endswith(("\n", "\r"))
            yield piece

    def blocks(self) -> Iterator[cutting.Block]:
        return cutting.blocks(self._file.name, self._all_pieces(), self.separator)

    def extent(self, first: cutting.Block) -> tuple[int, int]:
        """The rows and columns that the file has if it goes on as its first block does."""
        feeds = returns = 0
        with self._file.stream() as stream:
            while chunk := stream.read(PIECE):
                feeds += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
                returns += 0 if feeds else chunk.count(b"\r")
        rows_a_line = len(first.lengths) / max(self._first.count("\n"), len(first.lengths), 1)
        return int((feeds or returns) * rows_a_line), int(first.lengths.max(initial=0))


def separator_of(text: str) -> str:
    """The separator that cuts the most rows alike."""
    if declared := re.match(r'"?sep=(.)"?\s', text):
        return declared[1]

    opening = text[:100_000]

    def score(separator: str) -> int:
        reader = csv.reader(io.StringIO(opening, None), delimiter=separator)
        rows = [row for row in islice(reader, 300) if len(row) > 1]
        alike = max(Counter(map(len, rows)).values(), default=0)
        if separator == ",":
            return 2 * alike + 1
        # Commas also stand in numbers and titles, so they give way to a rival that finds numbers.
        numeric = sum(any(NUMBER.fullmatch(cell.strip()) for cell in row) for row in rows)
        return 2 * alike + (5 if numeric >= alike / 2 > 0 else 0)

    present = [separator for separator in SEPARATORS if separator in opening or separator == ","]
    return max(present, key=score) if len(present) > 1 else ","
