"""The English words of census tables and surveys."""

from smsim.io.read.languages.language import Language

WORDS = Language(
    place=(
        r"geo\w*|zones?|areas?|wards?|districts?|regions?|authorit(?:y|ies)|count(?:y|ies)|"
        r"tracts?|block ?groups?|states?|provinces?|municipalit(?:y|ies)|communes?|towns?|city|"
        r"cities|parish(?:es)?|boroughs?|constituenc(?:y|ies)|neighbou?rhoods?|suburbs?|places?|"
        r"country|locations?|mnemonic|fips|nuts\d?|postcodes?|zip|zcta\d?|gis ?join|sa[1-4]|lga|"
        r"\((?:ur|pow|en)\)|[tm]az|puma|dguid|data ?zones?|"
        r"(?:[lm]soa|oa|lad|[lu]tla|wd)(?:\d\d)?(?:cd|nm)?"
    ),
    place_code=(
        r"tract(?:ce)?|county|[tm]az|puma|zip|zcta|postcode|blkgrp|block ?group|"
        r"(?:state|county)fp"
    ),
    code_first=r"code?",
    code_last=r"code",
    date=r"date|year|time|period|time[ _]period|tlist\(\w+\)",
    month=r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec",
    life_event=r"birth|buil|arriv|construct",
    level=r"(?:geo\w*|area|summary)[ _]?(?:level|type)|level|sumlev",
    value=r"obs(?:ervation)?(?:[ _]value)?|value|count|n|freq(?:uency)?|number|v4_\d",
    variable=(
        r"ages?|sex|gender|tenure|ethnic\w*|religio\w*|occupation|marital|characteristics?|"
        r"qualifications?|industry"
    ),
    sex=r"(?:fe)?males?|(?:wo)?men|(?:all )?persons|both sexes",
    total=r"both sexes",
    everyone=r"pop(?:ulation)?|totpop|inhabitants|residents",
    homes=r"people|persons|households|homes|dwellings|housing units|families",
    household=r"house_?hold|dwelling",
    measure=r"mean|median|average|avg|density|ratio|per (?:1,?000|capita)|sq ?km|km2|km²",
    middling=r"average",
    comparison=r"above|below|over|under|than|around|about|near",
    no_answer=(
        r"refus|declined|missing|unknown|inapplicable|(?:not|n.t) (?:know|apply)|prefer not|"
        r"no (?:answer|response)|not (?:applicable|asked|answered|stated|available)|"
        r"^(?:dk|n/?a)$"
    ),
    not_zero=r"answer|response|code|fixed|data|usual",
    thousand="k, thousand, thousands",
    hundred_thousand="lakh, lakhs",
    million="mn, mln, million, millions",
    ten_million="crore, crores",
    billion="bn, bln, billion, billions",
    plain=(
        "a, adult, age, aged, all, and, bedroom, car, child, children, class, count, day, "
        "dependent, dwelling, exactly, group, hour, household, in, km, level, member, mile, "
        "minute, month, number, of, old, only, or, p, people, per, person, population, "
        "resident, room, size, the, total, usual, van, vehicle, week, with, worker, x, y, "
        "year, yr, alone, apprenticeship, available, bed, couple, dimension, deprived, earner, "
        "employed, employment, family, floor, grade, is, living, no, none, occupant, parent, "
        "qualification, single, storey, time, trip, unit, working"
    ),
    negation="no, not, non, without, never",
    male="m, man, men, male",
    female="f, woman, women, female",
    sex_heading="sex, gender",
)

# A band in any other language is put into English, and then read with the words below.

NUMBERS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "eight": 8}
ZERO = r"(?:no|none|zero)\b"
UNDER = r"(?:\b(?:under|below|less than|fewer than|younger than|lt)\b|<(?!=))"
OVER = r"(?:\b(?:over|above|more than|greater than|older than|gt)\b|>(?!=))"
AT_LEAST = r"(?:at least|>=|≥|\bge)"
AT_MOST = r"(?:up to|at most|<=|≤)"
OR_MORE = r"(?:\band|\bor|&)[ -](?:over|more|above|older|up|greater|higher)\b"
OR_FEWER = r"(?:\band|\bor|&)[ -](?:under|less|fewer|below|younger)\b"
TO = r"(?:-|\b(?:to|and|or|through)\b)"
