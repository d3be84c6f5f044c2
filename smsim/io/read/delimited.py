"""Text files with separators, in the encodings that people save them in."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from smsim.core.errors import InputError
from smsim.io.read.source import File

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SEPARATORS = "\t;,|"
STRAY = re.compile("[\udc80-\udcff]")  # a byte that is not UTF-8
# Western words have an accent here and there. Other scripts give whole words of such bytes.
FOREIGN = re.compile(
    "[\udc80-\udcff][^\0-\x7f]{3}|(?<![A-Za-z\udc80-\udcff])[\udca1-\udcff]{2,}(?![\\w\udc80-\udcff])"
)
NUMBER = re.compile(r"-?\d[\d.,]*")


def _row_of(text: str, place: int) -> int:
    return len(re.findall("\r\n?|\n", text[:place])) + 1


def decode(file: File, encoding: str | None, notes: list[str]) -> str:
    """UTF-8, UTF-16 or Windows-1252. Any other encoding has to be named."""
    data, opening = file.data, file.data[:400]
    encoding = encoding or next(
        (name for mark, name in MARKS.items() if data.startswith(mark)), None
    )
    for name, highs in (("utf-16-le", opening[1::2]), ("utf-16-be", opening[::2])):
        if not encoding and highs.count(0) > 0.7 * len(highs) and any(opening):
            encoding = name
    if encoding:
        try:
            return data.decode(encoding).removeprefix("\ufeff")
        except (LookupError, UnicodeError) as error:
            raise InputError(
                f'{file.name} cannot be read in the encoding "{encoding}" ({error}). Name another, '
                'such as "cp1250", or save the file as "CSV UTF-8".'
            ) from error
    if len(re.findall(b"[\0-\x08\x0e-\x19]", opening)) > 0.05 * len(opening) + 2:
        raise InputError(f"{file.name} is not a table. Give a CSV, xlsx, ods or Parquet file.")
    text = data.decode("utf-8-sig", "surrogateescape")
    if text.isascii() or not (stray := STRAY.search(text)):
        return text
    unspaced = text.replace("\udca0", " ")  # no-break spaces indent labels, in runs
    if odd := FOREIGN.search(unspaced) or re.search("[\udc81\udc8d\udc8f\udc90\udc9d]", text):
        raise InputError(
            f"{file.name}, row {_row_of(text, odd.start())}: the text is in an encoding that the "
            'file does not name. Save it as "CSV UTF-8", or give its encoding, such as "cp1251".'
        )
    text = STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), text)
    sample = " ".join(text[max(stray.start() - 8, 0) : stray.end() + 8].split())
    notes.append(f'Read as Windows-1252, as in "{sample}". If that is garbled, give the encoding.')
    return text


def separator_of(text: str) -> str:
    """The separator that cuts the most rows alike."""
    if declared := re.match(r'"?sep=(.)"?\s', text):
        return declared[1]

    def score(separator: str) -> int:
        reader = csv.reader(io.StringIO(text[:100_000], None), delimiter=separator)
        rows = [row for row in islice(reader, 300) if len(row) > 1]
        alike = max(Counter(map(len, rows)).values(), default=0)
        # Commas also stand in numbers and titles, so they give way to a rival that finds numbers.
        numeric = sum(any(NUMBER.fullmatch(cell.strip()) for cell in row) for row in rows)
        if separator == ",":
            return 2 * alike + 1
        return 2 * alike + (5 if numeric >= alike / 2 > 0 else 0)

    return max(SEPARATORS, key=score)


def rows(name: str, text: str, separator: str) -> Iterator[list[str]]:
    """The rows, as a spreadsheet would number them."""
    if '" ' in text:
        text = re.sub(f'" +(?=[{re.escape(separator)}\r\n]|$)', '"', text)
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline=None)
    reader, done = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), 0
    try:
        for row in reader:
            yield row
            done += 1
    except csv.Error as error:
        raise InputError(
            f"{name}, row {done + 1}: a quotation mark is unclosed or out of place, or a cell is "
            "far too long. Correct that row, or save the file again from a spreadsheet."
        ) from error
