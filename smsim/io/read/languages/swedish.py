"""The Swedish words of census tables and surveys."""

from smsim.io.read.languages.language import Language

WORDS = Language(
    place=r"kommun(?:er)?|län|område|deso",
    code_first=r"kod",
    code_last=r"kod",
    date=r"år|tid",
    variable=r"kön|ålder|civilstånd",
    sex=r"män|kvinnor|totalt",
    total=r"totalt|samtliga",
    everyone=r"folkmängd|befolkning",
    measure=r"andel|procent",
    to="till",
    under="yngre an, mindre an, farre an",
    over="aldre an, mer an, fler an",
    up_to="upp till, hogst",
    at_least="minst",
    conjunction="och, eller",
    more="aldre, mer, fler, flera, over, darover, uppat",
    fewer="yngre, mindre, farre",
    thousand="tkr, tusen",
    million="mkr, miljon, miljoner",
    billion="miljard, miljarder",
    plain="alder, ar, barn, personer, rum",
    male="man",
    female="kvinna, kvinnor",
    sex_heading="kon",
)
