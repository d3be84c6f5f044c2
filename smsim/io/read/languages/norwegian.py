"""The Norwegian words of census tables and surveys."""

from smsim.io.read.languages.language import Language

WORDS = Language(
    place=r"kommuner?|fylke|område",
    code_last=r"kode",
    date=r"år|tid",
    variable=r"kjønn|alder",
    sex=r"menn|kvinner|totalt|i alt",
    total=r"totalt|i alt|begge kjønn",
    everyone=r"befolkning",
    measure=r"andel",
)
