"""The record that each language fills in."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Language:
    """The words that census tables and surveys use in one language. Any field may be left out.

    The words are only hints: where a table's own sums disagree with them, the sums decide.
    """

    # Words of headings and labels. Each field is a regular expression, with | between its words.
    # Case does not matter, but accents do. Arrow runs some of them, so they may not look around.

    #: a kind of place, such as "ward"
    place: str = ""
    #: the heading of a column of numbers that are codes of places, such as "zip"
    place_code: str = ""
    #: "code" at the start of a heading, as in "Código municipio"
    code_first: str = ""
    #: "code" at the end of a heading, as in "Gemeindeschlüssel"
    code_last: str = ""
    #: the heading of a column of dates or years
    date: str = ""
    #: the first three letters of each month
    month: str = ""
    #: the stem of an event whose years are categories and not dates, such as "birth"
    life_event: str = ""
    #: the heading of a column that says which kind of place each row is
    level: str = ""
    #: the heading of a long table's one column of counts
    value: str = ""
    #: a variable that people are counted by, such as "age"
    variable: str = ""
    #: a category of sex, with the one for both sexes
    sex: str = ""
    #: a total
    total: str = ""
    #: all who live in a place, such as "population"
    everyone: str = ""
    #: what else a table may count, such as "households"
    homes: str = ""
    #: one household, as it is in the name of a survey's file or of its column of identifiers
    household: str = ""
    #: a figure that is not a count, such as "median" or "density"
    measure: str = ""
    #: a `measure` that is also an everyday category, as "average" is between "good" and "poor"
    middling: str = ""
    #: a word that makes a category of a `measure`, as in "below median"
    comparison: str = ""
    #: part of a survey's label for no answer, such as "refused"
    no_answer: str = ""
    #: what follows "no" when it does not mean zero: "No answer", unlike "No car"
    not_zero: str = ""

    # Words of bands and of answers. Each field is plain phrases, with ", " between them.
    # They are in lower case, and have no accents. English leaves out those from `to` to `fewer`,
    # since bands are translated into it.

    #: between two numbers, taking in the second: "16 a 24"
    to: str = ""
    #: between two numbers, leaving out the second: "15 tot 25"
    short_of: str = ""
    #: before a number, which the band leaves out
    under: str = ""
    over: str = ""
    #: before a number, which the band takes in
    up_to: str = ""
    at_least: str = ""
    #: "or" and "and", and what may follow them at the end of a band: "65 ou plus"
    conjunction: str = ""
    more: str = ""
    fewer: str = ""
    #: after a number, which they multiply
    thousand: str = ""
    hundred_thousand: str = ""
    million: str = ""
    ten_million: str = ""
    billion: str = ""
    #: words that leave one number as just that number, such as "years" and "rooms"
    plain: str = ""
    #: words that turn a label into its opposite
    negation: str = ""
    male: str = ""
    female: str = ""
    #: words for the sexes which show that the letter M may stand for women, as in "mujer"
    m_for_women: str = ""
    #: the heading of a survey's column of sex
    sex_heading: str = ""
