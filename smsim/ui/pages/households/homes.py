"""A zone's people in their houses: weighted one by one, and as whole households."""

import pandas as pd
import streamlit as st

from smsim import datasets
from smsim.core.fitting.method import Method
from smsim.core.results.population import Population
from smsim.lessons import families
from smsim.plots.streets import streets
from smsim.ui.state import keys
from smsim.ui.state.study import Place, Study
from smsim.ui.widgets import menus, picker, show

AGES = families.ADULT, families.OLDER
MOST_HOMES, BROKEN_HOMES = 130, 45  # in one picture


def of_people(study: Study) -> Study:
    """The same people, each a respondent with a weight of their own."""
    problem = study.keep("people alone", lambda: families.people_alone(study.problem))
    code = 'problem = smsim.Problem(problem.members, {"age": problem.tables["age"]})'
    return study.with_problem(problem, code).with_method(Method())


def _choices(study: Study, key: str = keys.ZONE) -> tuple[Place, int]:
    with st.container(width=200):
        place = menus.zone(study, key=key)
    seed = st.number_input("Seed", 0, 999_999, key="seed", bind="query-params", width=130)
    return place, seed


def people_alone(study: Study) -> None:
    alone = of_people(study)
    people = alone.problem.survey
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        (zone, name, _), seed = _choices(study)
        copies = alone.copies(zone, "balanced", seed)
        places = families.put_back(people, copies)
        found = families.damage(places)
        show.figures(
            {
                "Homes in the census": study.problem.tables["size"].loc[zone].sum(),
                "Homes needed": found["homes"],
                "With someone missing": found["broken"],
                "Children with no adult": f"{found['children alone']} of {found['children']}",
            }
        )
    left, right = st.columns([3, 2], gap="large")
    with left:
        shown = families.some_homes(places, BROKEN_HOMES, seed)
        title = f"{shown['household'].nunique()} of the homes in {name}"
        alt = "Houses, in which the members who were not drawn are hollow."
        show.chart(streets(shown, title, AGES, length=19), "broken homes", alt)
    with right:
        family = families.mixed_family(people)
        home = family["home"].iloc[0]
        weights = {
            "Weighted alone": alone.fit().weights(zone)[zone][family.index],
            "As a household": study.fit().weights(zone)[zone][home],
        }
        show.prose(
            "Why not weight each person to the zone's ages, as before? The ages come out right. "
            "But a child and a parent get **different weights**. And each then has a lottery of "
            "their own, which matters most where weights are under 1. Put them back in their "
            "homes, and few families are complete: the hollow people were not drawn."
        )
        table = pd.DataFrame(weights).set_axis([f"Aged {years}" for years in family["years"]])
        show.table(table.rename_axis(f"Survey household {home}"))
    show.python(
        alone.fitted,
        f"""
        people = smsim.integerise(fit, method="balanced", seed={seed}).people({zone!r})
        print(len(people), "people, from", people["home"].nunique(), "of the survey's households")
        """,
        f"{found['people']} people, from {places['respondent'].nunique()} of the survey's "
        "households",
    )


def _zone(study: Study, years: str, key: str = keys.ZONE) -> None:
    """One zone's whole households. `years` is the members' column of ages."""
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        (zone, name, _), seed = _choices(study, key)
        population = study.population("balanced", seed)
        assert isinstance(population, Population)
        people = population.people(zone)
        people = people[["household", "respondent"]].assign(years=people[years])
        homes = people["household"].nunique()
        children = (people["years"] < families.ADULT).sum()
        show.figures({"Households": homes, "People": len(people), "Children": children})
    if homes:
        which = f"{MOST_HOMES} of the" if homes > MOST_HOMES else "The"
        shown = families.some_homes(people, MOST_HOMES, seed)
        chart = streets(shown, f"{which} simulated households of {name}", AGES)
        show.chart(chart, "streets", "A house for each, with its adults and children inside.")
    else:
        st.info("Nobody lives in this zone. Choose another.")
    show.prose(
        "Each house is a copy of a whole survey household, so nobody is missing from it. Point at "
        f"one to see who lives there. Children are under {families.ADULT}, and older adults are "
        f"{families.OLDER} or over. They are not the real residents: another seed gives others, "
        "who fit the census about as well."
    )
    show.python(
        study.fitted,
        f"""
        population = smsim.integerise(fit, method="balanced", seed={seed})
        zone = problem.zones[{study.problem.zones.get_loc(zone)}]
        print(len(population.households(zone)), "households of", len(population.people(zone)))
        """,
        f"{homes} households of {len(people)}",
    )


def invented(study: Study) -> None:
    _zone(study, "years")


def real() -> None:
    card = datasets.CARDS["calm"]
    if not datasets.is_ready("calm"):
        st.info(f"{card.summary} It is other people's data, so it is fetched only when you ask.")
        picker.offer("calm")
        return
    note = "None of them counts children, so their number is an estimate."
    st.caption(f"{card.summary} {note}", help=f"{card.source} {card.terms}")
    _zone(Study.of("calm"), "AGEP", "real_zone")
