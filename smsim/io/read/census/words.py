"""What the words of a census table usually mean."""

import re


def _any(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


_PLACES = (
    r"geo\w*|zones?|areas?|wards?|districts?|regions?|authorit(?:y|ies)|count(?:y|ies)|tracts?|"
    r"block ?groups?|states?|provinces?|municipalit(?:y|ies)|communes?|towns?|city|cities|"
    r"parish(?:es)?|boroughs?|constituenc(?:y|ies)|neighbou?rhoods?|suburbs?|places?|country|"
    r"locations?|mnemonic|fips|nuts\d?|postcodes?|zip|zcta\d?|gis ?join|"
    r"sa[1-4]|lga|\((?:ur|pow|en)\)|"
    r"(?:[lm]soa|oa|lad|[lu]tla|wd)(?:\d\d)?(?:cd|nm)?"
)
PLACE = _any(rf"^(?!.*(?:birth|origin|type|typ\d)).*(?<![a-z])(?:{_PLACES})(?![a-z])")
ONLY_PLACE = _any(rf"^(?:{_PLACES})$")
CODE = _any(r"(?:^|[ _.-])(?:code|id2?|key|mnemonic|fips|geoid|objectid|fid)(?:_\d{4})?$|\dcd$")
DATE = _any(r"^(?:(?:census|ref)[ _])?(?:date|year|time|period|time[ _]period)$")
VALUE = _any(r"^(?:obs(?:ervation)?(?:[ _]value)?|value|count|n|freq(?:uency)?|number|v4_\d)$")
VARIABLE = _any(
    r"^(?:age|sex|gender|tenure|categor|variable|label|ethnic|religio|occupation|class|marital|"
    r"characteristic|qualification|industry|mode|income)"
)
# A variable as table builders name it, with a mnemonic first: "TEND Tenure Type".
MNEMONIC = re.compile(r"[A-Z]{3,}\d*[A-Z]? (?:- \d|(?:- )?[A-Z][a-z])")
NOTE_MARK = _any(r" ?\[(?:foot)?notes? [\d, ]+\]")
# Codes of the UK's and the United States' statistics offices.
AREA_CODE = re.compile(r"[EWSNK]\d{8}|\d\w{6,8}US\d*|\d\d[A-Z]{4}(?:\d{4})?")
CELL_CODE = re.compile(r"[A-Za-z]+\d{3,}\w*|[A-Z]{1,2}\d+_(?:C|V[CD])?\d\w+")
TOTAL = _any(
    r"^(?:grand |sub-?|column |row )?totals?(?![a-z])|(?<![a-z])(?:sub-?)?totals?:?$|: ?total\b|"
    r"^all$|^both sexes$|^persons$|^tot_|_tot$|"
    r"(?:^|: )all[ _](?:categories|ages|persons|people|areas|zones|households|"
    r"(?:usual )?residents)\b(?! (?:aged|are|in|with) (?!\d+ (?:to|and over)))"
)
ONLY_TOTAL = _any(r"^(?:grand |sub-?|column |row )?totals?:?$|^all(?: areas| zones)?$")
SEX = _any(r"(?:fe)?males?|(?:wo)?men|(?:all )?persons|total")
ALL_PEOPLE = _any(r"(?:^|: )all (?:categories|ages|persons|people|households|usual residents)\b")
NOT_A_COUNT = _any(
    r"^(?:lat(?:itude)?|lon(?:gitude)?|easting|northing|bng_[en]|shape_+(?:area|leng\w*))$|"
    r"^(?:flags?|symbols?|coordinate|denominator|share|rate|proportion)$|^(?:pct|prop|perc)_|"
    r"^sum of all |, error$|margins? of error|"
    r"(?<![a-z])moe(?![a-z])|standard error|confidence (?:interval|limit)|^conf$|"
    r"^annotation|^per ?cent(?:age)?s?\b|^%|(?<![\d ]) ?[(\[]?(?:%|percent(?:age)?|pct)[)\]]?$|"
    r"^(?:mean|median|average) |^density|\(hectares\)|_\d{3}(?:M|MA|EA|PE|PM)$"
)
# What stands in place of a count that is withheld or unknown.
MARKER = _any(
    r"^(?:[-–—*.:!#~?]+|[\[(]?[xcsnzu][\])]?|n/?a|n\.?p\.?|#n/a|nan|null|suppressed|"
    r"[<≤] ?\d+|(?:±|\+/-) ?[\d.,]+)$"
)
FOOTNOTE = _any(r"(?:data )?sources?\b|notes?\b|info$|(?:crown )?copyright|©|downloaded|extracted")
PROSE = _any(rf"^(?:{FOOTNOTE.pattern}|\*|\[?\d\]?\.? [a-z]+ [a-z]+ )|:|(?:\S+ ){{5}}")


def shape(text: str) -> str:
    """What codes of one kind have in common.

    >>> shape("E05001341")
    'a99999999'
    """
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d", "9", text))
