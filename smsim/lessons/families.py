"""What becomes of families when their members are weighted one by one."""

import pandas as pd

from smsim.core.problem.problem import Problem

ADULT, OLDER = 18, 65  # the ages at which adults and older adults begin


def people_alone(problem: Problem) -> Problem:
    """Hearthdale's people as the respondents, with the one table that counts them."""
    assert problem.members is not None
    return Problem(problem.members, {"age": problem.tables["age"]})


def mixed_family(people: pd.DataFrame) -> pd.DataFrame:
    """The members of the first household that has two adults and two children."""
    is_child = (people["years"] < ADULT).groupby(people["home"])
    has_two_children = is_child.transform("sum") == 2
    has_four_members = is_child.transform("size") == 4
    return people[has_two_children & has_four_members].head(4)


def put_back(people: pd.DataFrame, copies: pd.Series) -> pd.DataFrame:
    """Put copies of people back in their homes, keeping together as many as can be.

    A home is copied as often as its most copied member. Returns a row for each place in each copy:
    its `household`, the `respondent` that it copies, `years`, and whether the person is `present`.
    """
    homes_needed = copies.groupby(people["home"]).transform("max").astype(int)
    places = people.assign(copies=copies).loc[people.index.repeat(homes_needed)]
    places["copy"] = places.groupby(level=0).cumcount()
    return pd.DataFrame(
        {
            "household": places.groupby(["home", "copy"]).ngroup() + 1,
            "respondent": places["home"],
            "years": places["years"],
            "present": places["copy"] < places["copies"],
        }
    ).reset_index(drop=True)


def damage(places: pd.DataFrame) -> pd.Series:
    """Count the homes and people of `put_back`, and what is wrong with them."""
    homes = places["household"]
    children = places["present"] & (places["years"] < ADULT)
    has_adult = (places["present"] & ~children).groupby(homes).transform("any")
    return pd.Series(
        {
            "people": places["present"].sum(),
            "homes": homes.nunique(),
            "broken": homes[~places["present"]].nunique(),
            "children": children.sum(),
            "children alone": (children & ~has_adult).sum(),
        }
    )


def some_homes(people: pd.DataFrame, most: int, seed: int) -> pd.DataFrame:
    """The people of at most so many households, chosen by lot."""
    homes = people["household"].drop_duplicates()
    return people[people["household"].isin(homes.sample(min(most, len(homes)), random_state=seed))]
