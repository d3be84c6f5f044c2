import numpy as np
import pandas as pd

from smsim.lessons import families
from smsim.plots.streets import streets

# A parent and a child, an old couple, and someone who is not drawn.
PEOPLE = pd.DataFrame({"home": [*"aabbc"], "years": [40, 17, 70, 65, 18]})
COPIES = pd.Series([1, 3, 1, 1, 0])


def test_people_are_put_back_in_as_few_homes_as_can_be():
    found = families.damage(families.put_back(PEOPLE, COPIES))
    expected = {"people": 6, "homes": 4, "broken": 2, "children": 3, "children alone": 2}
    assert found.to_dict() == expected


def test_the_picture_has_every_house_and_person():
    chart = streets(families.put_back(PEOPLE, COPIES), "Homes", (18, 65), length=4)
    outlines = {trace.name: np.isnan(trace.x).sum() for trace in chart.data[:-1]}
    # A head and a body each, and a stick for the old.
    assert outlines == {
        "walls": 4, "roofs": 4, "Adult": 2, "Older adult": 6, "Child": 6, "Missing": 4,
    }  # fmt: skip
    assert np.nanmax(chart.data[0].x) <= 4
    assert sum(text.startswith("Aged (40), 17<") for text in chart.data[-1].text) == 2
