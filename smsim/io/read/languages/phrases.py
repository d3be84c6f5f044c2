"""The usual words for bands and for the sexes, in the languages of some statistical offices.

Phrases are in lower case, without accents, and have commas between them.
"""

import unicodedata

#: to: between two numbers, taking in the second; short of: the same, leaving it out
#: under, over, up to, at least: before a number; or: between a number and more or fewer
#: thousand, million, billion: after a number, which they multiply
#: plain: words that leave one number as just that number
LANGUAGES = {
    "English": {
        "thousand": "k, thousand, thousands",
        "million": "mn, mln, million, millions",
        "billion": "bn, bln, billion, billions",
        "male": "m, man, men, male",
        "female": "f, woman, women, female",
        "plain": "a, adult, age, aged, all, and, bedroom, car, child, children, class, count, day, "
        "dependent, dwelling, exactly, group, hour, household, in, km, level, member, mile, "
        "minute, month, number, of, old, only, or, p, people, per, person, population, resident, "
        "room, size, the, total, usual, van, vehicle, week, with, worker, x, y, year, yr, "
        "alone, apprenticeship, available, bed, couple, dimension, deprived, earner, employed, "
        "employment, family, floor, grade, is, living, no, none, occupant, parent, "
        "qualification, single, storey, time, trip, unit, working",
    },
    "French": {
        "to": "a, au",
        "under": "moins de, inferieur a",
        "over": "plus de, superieur a",
        "up to": "jusqu'a, au plus",
        "at least": "au moins, a partir de",
        "or": "ou, et",
        "more": "plus",
        "fewer": "moins",
        "thousand": "mille, millier, milliers",
        "million": "million, millions",
        "billion": "md, mds, milliard, milliards",
        "male": "homme, masculin",
        "female": "femme, feminin",
        "plain": "an, de, enfant, menage, personne, piece, voiture",
    },
    "German": {
        "to": "bis",
        "under": "unter, weniger als, junger als",
        "over": "uber, mehr als, alter als",
        "up to": "bis, bis zu, hochstens",
        "at least": "ab, mindestens",
        "or": "und, oder, u",
        "more": "mehr, alter, daruber",
        "fewer": "weniger, junger",
        "thousand": "tsd, tausend",
        "million": "mio, million, millionen",
        "billion": "mrd, milliarde, milliarden",
        "male": "mann, manner, mannlich",
        "female": "frau, frauen, weiblich",
        "plain": "alter, jahr, jahre, jahren, jahrige, kind, kinder, personen, raum, raume, zimmer",
    },
    "Spanish": {
        "to": "a, hasta",
        "under": "menos de, menor de, menores de",
        "over": "mas de, mayor de, mayores de",
        "up to": "hasta",
        "at least": "al menos, a partir de",
        "or": "y, o",
        "more": "mas",
        "fewer": "menos",
        "million": "millon, millones",
        "male": "hombre, varon, varones, masculino",
        "female": "mujer, mujeres, femenino",
        "plain": "ano, de, edad, habitacion, habitaciones, hijo, persona",
    },
    "Portuguese": {
        "to": "a, ate",
        "under": "menos de, menor de, abaixo de",
        "over": "mais de, maior de, acima de",
        "up to": "ate",
        "at least": "pelo menos, a partir de",
        "or": "ou, e",
        "more": "mais",
        "fewer": "menos",
        "million": "milhao, milhoes",
        "billion": "bilhao, bilhoes",
        "male": "homem, homens, masculino",
        "female": "mulher, mulheres, feminino",
        "plain": "ano, com, comodo, de, filho, idade, morador, moradores, pessoa",
    },
    "Dutch": {
        "to": "t/m, tot en met",
        "short of": "tot",
        "under": "jonger dan, minder dan, onder de",
        "over": "ouder dan, meer dan, boven de",
        "up to": "t/m, tot en met",
        "at least": "vanaf, minstens",
        "or": "of, en",
        "more": "ouder, meer",
        "fewer": "jonger, minder",
        "thousand": "duizend",
        "million": "mln, miljoen",
        "billion": "mld, miljard",
        "male": "man, mannen, mannelijk",
        "female": "vrouw, vrouwen, vrouwelijk",
        "plain": "jaar, jarigen, kamer, kind, kinderen, leeftijd, personen, persoon",
    },
    "Italian": {
        "to": "a, ai, fino a",
        "under": "meno di",
        "over": "piu di, oltre",
        "up to": "fino a",
        "at least": "almeno",
        "or": "e, o, ed",
        "more": "piu, oltre",
        "fewer": "meno",
        "thousand": "mila",
        "million": "mln, milione, milioni",
        "billion": "mld, miliardo, miliardi",
        "male": "maschio, maschi, maschile, uomo, uomini",
        "female": "femmina, femmine, femminile, donna, donne",
        "plain": "anni, anno, componente, componenti, di, eta, persona, persone, stanza, stanze",
    },
    "Swedish": {
        "to": "till",
        "under": "yngre an, mindre an, farre an",
        "over": "aldre an, mer an, fler an",
        "up to": "upp till, hogst",
        "at least": "minst",
        "or": "och, eller",
        "more": "aldre, mer, fler, flera, over, darover, uppat",
        "fewer": "yngre, mindre, farre",
        "thousand": "tkr, tusen",
        "million": "mkr, miljon, miljoner",
        "billion": "miljard, miljarder",
        "male": "man",
        "female": "kvinna, kvinnor",
        "plain": "alder, ar, barn, personer, rum",
    },
}


def phrases(*meanings: str) -> list[str]:
    """Every language's ways to say these, the longest first."""
    lists = (words.get(meaning) for words in LANGUAGES.values() for meaning in meanings)
    found = {phrase for listed in lists if listed for phrase in listed.split(", ")}
    return sorted(found, key=lambda phrase: (-len(phrase), phrase))


def unaccented(text: str) -> str:
    """
    >>> unaccented("65 y más años")
    '65 y mas anos'
    """
    if text.isascii():
        return text
    parts = unicodedata.normalize("NFD", text.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'"))
    return "".join(part for part in parts if not unicodedata.combining(part))
