"""The Danish words of census tables and surveys."""

from smsim.io.read.languages.language import Language

WORDS = Language(
    place=r"kommuner?|område",
    code_last=r"kode",
    date=r"år|tid",
    variable=r"køn|alder",
    sex=r"mænd|kvinder|i alt",
    total=r"i alt",
    everyone=r"befolkning",
    measure=r"andel|procent",
)
