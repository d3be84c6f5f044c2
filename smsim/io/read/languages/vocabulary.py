"""The usual words of census tables, by language, as regular expressions. They are only hints."""

WORDS = {
    "English": {
        "place": r"geo\w*|zones?|areas?|wards?|districts?|regions?|authorit(?:y|ies)|"
        r"count(?:y|ies)|tracts?|block ?groups?|states?|provinces?|municipalit(?:y|ies)|"
        r"communes?|towns?|city|cities|parish(?:es)?|boroughs?|constituenc(?:y|ies)|"
        r"neighbou?rhoods?|suburbs?|places?|country|locations?|mnemonic|fips|nuts\d?|postcodes?|"
        r"zip|zcta\d?|gis ?join|sa[1-4]|lga|\((?:ur|pow|en)\)|[tm]az|puma|dguid|data ?zones?|"
        r"(?:[lm]soa|oa|lad|[lu]tla|wd)(?:\d\d)?(?:cd|nm)?",
        "date": r"date|year|time|period|time[ _]period|tlist\(\w+\)",
        "level": r"(?:geo\w*|area|summary)[ _]?(?:level|type)|level|sumlev",
        "value": r"obs(?:ervation)?(?:[ _]value)?|value|count|n|freq(?:uency)?|number|v4_\d",
        "variable": r"ages?|sex|gender|tenure|ethnic\w*|religio\w*|occupation|marital|"
        r"characteristics?|qualifications?|industry",
        "sex": r"(?:fe)?males?|(?:wo)?men|(?:all )?persons|both sexes",
        "total": r"both sexes",
        "everyone": r"pop(?:ulation)?|totpop|inhabitants|residents",
        "homes": r"people|persons|households|homes|dwellings|housing units|families",
        "measure": r"mean|median|average|avg|density|ratio|per (?:1,?000|capita)|sq ?km|km2|km²",
        "middling": r"average",
        "comparison": r"above|below|over|under|than|around|about|near",
    },
    "French": {
        "place": r"codgeo|libgeo|iris|d[ée]partements?|arrondissements?|cantons?|régions?",
        "date": r"ann[ée]e|p[ée]riode",
        "level": r"nivgeo|niveau",
        "value": r"nb|valeur|effectif|nombre de personnes",
        "variable": r"sexe|âge",
        "sex": r"hommes?|femmes?|ensemble",
        "total": r"ensemble|les deux sexes|tous âges",
        "everyone": r"habitants",
        "homes": r"m[ée]nages|logements",
        "measure": r"moyenne?|m[ée]diane|taux|densit[ée]|superficie|pourcentage",
        "middling": r"moyenne?",
        "comparison": r"dessus|dessous|sous|sup[ée]rieure?s?|inf[ée]rieure?s?",
    },
    "German": {
        "place": r"gemeinden?|(?:land)?kreise?|(?:stadt)?bezirke?|bundesl[aä]nd(?:er)?|"
        r"(?:stadt|orts)teile?|kanton|quartier",
        "date": r"jahr|stichtag|zeit|datum",
        "level": r"(?:regional|gebiets)?ebene",
        "value": r"wert|anzahl",
        "variable": r"geschlecht|alter(?:sgruppen?)?|familienstand",
        "sex": r"m[äa]nnlich|weiblich|männer|frauen|insgesamt",
        "total": r"insgesamt|gesamt|zusammen|summe",
        "everyone": r"einwohner|bevölkerung",
        "homes": r"haushalte|wohnungen",
        "measure": r"durchschnitt\w*|anteil|prozent|quote|fläche",
        "middling": r"durchschnitt(?:lich)?",
        "comparison": r"[uü]ber|unter",
    },
    "Spanish and Portuguese": {
        "place": r"munic[ií]pios?|prov[ií]ncias?|distritos?|comunas?|barrios?|bairros?|"
        r"secci[oó]n(?:es)?|departamentos?|concelhos?|freguesias?|entidad|comunidades|regi[óã][no]",
        "date": r"a[ñn]o|per[ií]odo|fecha",
        "level": r"n[ií]vel(?: territorial)?",
        "value": r"valor",
        "variable": r"sexo|edad|idade",
        "sex": r"hombres?|mujer(?:es)?|homens|mulheres|ambos (?:los |os )?sexos",
        "total": r"ambos (?:los |os )?sexos|todas las edades",
        "everyone": r"poblaci[oó]n|popula[cç][aã]o|habitantes",
        "homes": r"hogares|viviendas|domic[ií]lios",
        "measure": r"promedio|m[ée]dia de|porcentaje|percentual|tasa|taxa|densidade?",
        "middling": r"promedio",
        "comparison": r"encima|debajo|sobre|bajo|acima|abaixo",
    },
    "Italian": {
        "place": r"comun[ei]|regione|territorio|sezione|itter107",
        "date": r"anno",
        "value": r"valore",
        "variable": r"sesso|età|stato civile",
        "sex": r"maschi|femmine|totale",
        "total": r"totale",
        "everyone": r"popolazione|residenti",
        "homes": r"famiglie|abitazioni",
        "measure": r"percentuale|densità",
    },
    "Dutch": {
        "place": r"regio'?s?|gemeenten?|wijk(?:en\w*)?|buurt(?:en)?|provincie",
        "date": r"jaar|perioden",
        "level": r"soort ?regio(?:_\d+)?",
        "value": r"waarde|aantal",
        "variable": r"geslacht|leeftijd|burgerlijke ?staat",
        "sex": r"mannen|vrouwen|totaal",
        "total": r"totaal",
        "everyone": r"(?:aantal ?)?inwoners|bevolking",
        "homes": r"huishoudens|woningen",
        "measure": r"gemiddeld\w*|\w*dichtheid|oppervlakte\w*",
        "middling": r"gemiddeld",
        "comparison": r"boven|onder|beneden",
    },
    "Nordic": {
        "place": r"kommun(?:e|er)?|län|fylke|område|deso|kunta|alue",
        "date": r"år|tid|vuosi",
        "variable": r"k[öø]n|kjønn|[åa]lder|sukupuoli|ikä|civilstånd",
        "sex": r"män|kvinnor|mænd|kvinder|menn|kvinner|miehet|naiset|totalt|i alt|yhteensä",
        "total": r"totalt|samtliga|i alt|begge kjønn|yhteensä",
        "everyone": r"folkmängd|befolkning",
        "measure": r"andel|procent",
    },
    "Others": {"total": r"ogółem|razem|celkem|spolu|összesen|ukupno|всего|итого|総数|合计|合計"},
}


def words_for(meaning: str) -> str:
    """Every language's words with this meaning, as alternatives."""
    return "|".join(words[meaning] for words in WORDS.values() if meaning in words)
