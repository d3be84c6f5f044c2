"""The Finnish words of census tables and surveys."""

from smsim.io.read.languages.language import Language

WORDS = Language(
    place=r"kunta|alue",
    date=r"vuosi",
    variable=r"sukupuoli|ikä",
    sex=r"miehet|naiset|yhteensä",
    total=r"yhteensä",
)
