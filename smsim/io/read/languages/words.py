"""What the words of a census table usually mean."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Mask
from smsim.io.read.languages.vocabulary import WORDS, words_for


def _any(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_PLACES = words_for("place")
PLACE = _any(rf"^(?!.*(?:birth|origin|type|typ\d)).*(?<![a-z])(?:{_PLACES})(?![a-z])")
ONLY_PLACE = _any(rf"^(?:{_PLACES})$")
ENGLISH_PLACE = _any(rf"(?<![a-z])(?:{WORDS['English']['place']})(?![a-z])")
# Unlike "Town" or "State", these head no category.
NUMBERED_PLACE = _any(
    r"^(?:tract(?:ce)?|county|[tm]az|puma|zip|zcta|postcode|blkgrp|block ?group|"
    r"(?:state|county)fp|ags|plz|insee|ibge|istat)\d*$"
)
CODE = _any(r"(?:^|[ _.-])(?:code|id2?|key|mnemonic|fips|geoid|objectid|fid)(?:_\d{4})?$|\dcd$")
FOREIGN_CODE = _any(
    r"^(?:c[oó]d(?:e|igo|ice|ering)?|kod|cve)(?![a-zé])|(?-i:^COD[A-Z]+$)|(?:code|kode?|schlüssel|コード)$"
)
ROW_NUMBER = _any(r"^(?:|_?id|unnamed: 0|index|row|no\.?|nr\.?|#|x|objectid|fid|column \d+)$")
DATE = _any(rf"^(?:(?:census|ref)[ _])?(?:{words_for('date')})$")
A_DATE = _any(
    r"(?:19|20)\d\d(?:[-/ ]?(?:[QTMHSK]\d\d?|JJ00)|/\d\d|-\d\d-\d\d(?: 00:00:00)?)?|"
    r"\d\d?[./]\d\d?[./](?:19|20)\d\d|(?:\d\d?\.? (?:de )?)?"
    r"(?:jan|ene|gen|f[eé][bv]|m[aä]r|a[pbv]r|ma[yig]|ju[nli]|giu|lug|a[uog][gûo]|se[pt]|o[cktu]t|"
    r"nov|d[eéi][cz])[a-zû]{0,7}\.? (?:de )?(?:19|20)\d\d"
)
YEAR = re.compile(r"(?<!\d)(?:19[5-9]|20[0-9])\d(?!\d)")
LEVEL = _any(rf"^(?:{words_for('level')})$")
VALUE = _any(rf"^(?:{words_for('value')})$")
# A heading that is surely a variable's, and one that may be.
TRAIT = _any(rf"(?:^|(?<=[ _]))(?:{words_for('variable')})(?![^\W\d_])")
VARIABLE = _any(
    r"^(?:age|sex|gender|tenure|categor|variable|label|ethnic|religio|occupation|class|marital|"
    rf"characteristic|qualification|industry|mode|income|(?:{words_for('variable')})\b)"
)
EVERYONE = _any(rf"^(?:{words_for('everyone')})[ _]?\d*$")
UNIVERSE = _any(rf"^(?:{words_for('everyone')}|{words_for('homes')})[ _]?\d*$")
COORDINATE = _any(r"^(?:[xy](?:[ _]?co?ord\w*)?|coord\w*[xy]|rank)$")
OPAQUE = _any(r"(?:col(?:umn)?|var|field|[vx])[ _]?\d{1,3}")
# A variable as table builders name it, with a mnemonic first: "TEND Tenure Type".
MNEMONIC = re.compile(r"[A-Z]{3,}\d*[A-Z]? (?:- \d|(?:- )?[A-Z][a-z])")
NOTE_MARK = _any(r" ?\[(?:foot)?notes? [\d, ]+\]")
# Codes of the UK's and the United States' statistics offices.
AREA_CODE = re.compile(r"[EWSNK]\d{8}|\d\w{6,8}US\d*|\d\d[A-Z]{4}(?:\d{4})?")
CELL_CODE = re.compile(r"[A-Za-z]+\d{3,}\w*|[A-Z]{1,2}\d+_(?:C|V[CD])?\d\w+|[A-Z][A-Z\d]{2,4}\d{3}")
# A code of any kind: no spaces, no word in small letters, and a digit.
A_CODE = re.compile(r"(?=\D*\d)[A-Z\d][A-Z\d_.-]*")
DIGITS = re.compile(r"-?\d+")
TOTAL = _any(
    r"^(?:grand |sub-?|column |row )?totals?(?![a-z])|(?<![a-z])(?:sub-?)?totals?:?$|: ?total\b|"
    r"^all$|^persons$|^tot_|_tot$|"
    rf"^(?:{words_for('total')})(?![^\W\d_])(?! [a-z]+ )|[ _(（](?:{words_for('total')})[)）]?$|"
    r"(?:^|: )all[ _](?:categories|ages|persons|people|areas|zones|households|"
    r"(?:usual )?residents)\b(?! (?:aged|are|in|with) (?!\d+ (?:to|and over)))"
)
ONLY_TOTAL = _any(
    rf"^(?:grand |sub-?|column |row )?totals?:?$|^all(?: areas| zones)?$|^(?:{words_for('total')})$"
)
SEX = _any(rf"{words_for('sex')}|total")
ALL_PEOPLE = _any(r"(?:^|: )all (?:categories|ages|persons|people|households|usual residents)\b")
# Where a zone is, and how large.
GEOMETRY = _any(
    r"^(?:lat(?:itude)?|lon(?:gitude)?|lng|long|easting|northing|bng_[en]|shape_+(?:area|leng\w*))$|"
    r"^intptl|^a(?:rea)?(?:land|wat(?:er)?)\d*$"
)
# What offices publish beside a count: its margin of error, its percentage or its flag.
COMPANION = _any(
    r"^(?:flags?|symbols?|share|rate|proportion)$|^(?:pct|prop|perc|flag)_|_(?:pct|perc|rate)$|"
    r", error$|margins? of error|(?<![a-z])moe(?![a-z])|standard error|^conf$|"
    r"confidence (?:interval|limit)|^annotation|^per ?cent(?:age)?s?\b|^%|"
    r"(?<![\d ]) ?[(\[]?(?:%|percent(?:age)?|pct)[)\]]?$|(?<=_\d{3})(?:M|MA|EA|PE|PM)$"
)
NOT_A_COUNT = _any(
    rf"{GEOMETRY.pattern}|{COMPANION.pattern}|^(?:coordinate|denominator|rank)$|^sum of all |"
    r"^(?:mean|median|average) |^density|\(hectares\)|"
    rf"(?:^|[ _(;])(?:{words_for('measure')})(?![^\W\d_])(?! (?:or|and|to) )"
)
# Everyday uses of those words: "Long", "Average" between "Good" and "Poor", and "Below median".
LONG = _any(r"^long$")
MIDDLING = _any(rf"^(?:{words_for('middling')})\b")
COMPARED = _any(
    rf"(?<![^\W_])(?:{words_for('comparison')})[ _-](?:[^\W\d_]+ ){{0,2}}(?:{words_for('measure')})"
)
# What stands in place of a count that is withheld or unknown.
MARKER = _any(
    r"^(?:[-–—*.:!#~?…/]+|[\[(]?[xcsnzu][\])]?|n/?a|[ns]/d|n\.?p\.?|#n/a|nan|null|suppressed|"
    r"[<≤] ?\d+|(?:±|\+/-) ?[\d.,]+|\.\.[a-z]|: [a-z]{1,2}|\([a-z]\)|n\.d\.?|confidential)$"
)
DASH = re.compile(r"^[-–—]$")
# A count with a flag after it, as in "78115 b".
FLAGGED = re.compile(r"^(\d[\d,. ]*?)(?: [bdeprsu]{1,2}| ?\*{1,3}| ?[(\[][a-z][)\]])$")
FOOTNOTE = _any(r"(?:data )?sources?\b|notes?\b|info$|(?:crown )?copyright|©|downloaded|extracted")
PROSE = _any(rf"^(?:{FOOTNOTE.pattern}|\*|\[?\d\]?\.? [a-z]+ [a-z]+ )|:|(?:\S+ ){{5}}")


def shape(text: str) -> str:
    """What codes of one kind have in common.

    >>> shape("E05001341")
    'a99999999'
    """
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d", "9", text))


def found(pattern: re.Pattern[str], texts: Sequence[str] | np.ndarray | pa.Array) -> Mask:
    """Which texts have the pattern, without a step in Python for each. It may not look around."""
    array = texts if isinstance(texts, pa.Array) else pa.array(texts, pa.large_string())
    ignore_case = bool(pattern.flags & re.IGNORECASE)
    hits = pc.match_substring_regex(array, pattern.pattern, ignore_case=ignore_case)
    return np.array(hits.to_numpy(zero_copy_only=False), dtype=bool)


_NEARLY_TOTAL = _any(rf"tot|(?:^|: )all|^persons$|{words_for('total')}")


def totals_among(texts: pa.Array) -> Mask:
    """Which texts say that they are totals."""
    hits = found(_NEARLY_TOTAL, texts)
    hits[hits] = [bool(TOTAL.search(text)) for text in texts.filter(hits).to_pylist()]
    return hits


def is_code(heading: str) -> bool:
    return bool(CODE.search(heading) or FOREIGN_CODE.search(heading))
