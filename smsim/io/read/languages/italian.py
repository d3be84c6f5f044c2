"""The Italian words of census tables and surveys."""

from smsim.io.read.languages.language import Language

WORDS = Language(
    place=r"comun[ei]|regione|territorio|sezione|itter107",
    place_code=r"istat",
    code_first=r"cod(?:ice)?",
    date=r"anno",
    month=r"gen|feb|mar|apr|mag|giu|lug|ago|set|ott|nov|dic",
    value=r"valore",
    variable=r"sesso|età|stato civile",
    sex=r"maschi|femmine|totale",
    total=r"totale",
    everyone=r"popolazione|residenti",
    homes=r"famiglie|abitazioni",
    measure=r"percentuale|densità",
    to="a, ai, fino a",
    under="meno di",
    over="piu di, oltre",
    up_to="fino a",
    at_least="almeno",
    conjunction="e, o, ed",
    more="piu, oltre",
    fewer="meno",
    thousand="mila",
    million="mln, milione, milioni",
    billion="mld, miliardo, miliardi",
    plain="anni, anno, componente, componenti, di, eta, persona, persone, stanza, stanze",
    male="maschio, maschi, maschile, uomo, uomini",
    female="femmina, femmine, femminile, donna, donne",
    sex_heading="sesso",
)
