"""A codebook that lies beside a table in its ZIP, and says what its columns are."""

import re
from dataclasses import dataclass, field

import numpy as np

from smsim.io.read.languages import table_words
from smsim.io.read.source import File

# A heading and its meaning, parted by a colon, a separator, a dash or an equals sign.
ENTRY = re.compile(r'[ \t]*"?([A-Za-z][\w.]{0,30})"?(?::[ \t]+|[,;\t]| +[-=] +)"?([^"]{2,200})"?')
CONTEXT = re.compile(r"context fields", re.IGNORECASE)  # NHGIS lists its labels under this
MOST_LINES = 50_000  # more than any table has columns


@dataclass
class Codebook:
    #: by heading: what it means
    meanings: dict[str, str] = field(default_factory=dict)
    #: the headings that it lists apart from the counts
    context: set[str] = field(default_factory=set)

    def labels_among(self, top: np.ndarray) -> list[int]:
        """Return the places of those headings that it shows to head no counts."""
        if not self.meanings:
            return []
        coded = {
            heading for heading, meaning in self.meanings.items() if table_words.is_code(meaning)
        }
        labels = self.context | coded
        return [place for place, heading in enumerate(top[0]) if heading in labels]

    def worded(self, top: np.ndarray) -> np.ndarray:
        """Return the meanings in place of one row of headings, if each has a meaning of its own.

        Only a codebook that lists the labels apart is trusted so far.
        """
        if len(top) > 1 or not self.context or not set(top[0]) <= set(self.meanings):
            return top
        meanings = [self.meanings[heading] for heading in top[0]]
        return np.array([meanings], object) if len(set(meanings)) == len(meanings) else top


def read_codebook(files: list[File]) -> Codebook:
    """Read any codebook among the files, from lines such as `D6Z001:  1989 to March 1990`."""
    codebook = Codebook()
    for file in files:
        if not table_words.CODEBOOK_FILE.search(file.name):
            continue
        in_context = False
        for line in file.data.decode(errors="replace").splitlines()[:MOST_LINES]:
            if entry := ENTRY.fullmatch(line.rstrip()):
                codebook.meanings[entry[1]] = entry[2].strip()
                if in_context:
                    codebook.context.add(entry[1])
            else:
                in_context = bool(CONTEXT.search(line))
    return codebook
