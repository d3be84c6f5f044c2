"""The German words of census tables and surveys."""

from smsim.io.read.languages.language import Language

WORDS = Language(
    place=(
        r"gemeinden?|(?:land)?kreise?|(?:stadt)?bezirke?|bundesl[aä]nd(?:er)?|"
        r"(?:stadt|orts)teile?|kanton|quartier"
    ),
    place_code=r"ags|plz",
    code_last=r"schlüssel",
    date=r"jahr|stichtag|zeit|datum",
    month=r"jan|feb|m[aä]r|apr|mai|jun|jul|aug|sep|okt|nov|dez",
    life_event=r"geburt",
    level=r"(?:regional|gebiets)?ebene",
    value=r"wert|anzahl",
    variable=r"geschlecht|alter(?:sgruppen?)?|familienstand",
    sex=r"m[äa]nnlich|weiblich|männer|frauen|insgesamt",
    total=r"insgesamt|gesamt|zusammen|summe",
    everyone=r"einwohner|bevölkerung",
    homes=r"haushalte|wohnungen",
    household=r"haushalt",
    measure=r"durchschnitt\w*|anteil|prozent|quote|fläche",
    middling=r"durchschnitt(?:lich)?",
    comparison=r"[uü]ber|unter",
    to="bis",
    under="unter, weniger als, junger als",
    over="uber, mehr als, alter als",
    up_to="bis, bis zu, hochstens",
    at_least="ab, mindestens",
    conjunction="und, oder, u",
    more="mehr, alter, daruber",
    fewer="weniger, junger",
    thousand="tsd, tausend",
    million="mio, million, millionen",
    billion="mrd, milliarde, milliarden",
    plain="alter, jahr, jahre, jahren, jahrige, kind, kinder, personen, raum, raume, zimmer",
    male="mann, manner, mannlich",
    female="frau, frauen, weiblich",
    sex_heading="geschlecht",
)
