from functools import partial

from smsim.ui.pages.households import districts, eight, homes
from smsim.ui.state.study import Study
from smsim.ui.widgets import shell

lesson = shell.enter("households")
study = Study.of("hearthdale")

shell.tabs(
    {
        "Eight households": eight.view,
        "People alone": partial(homes.people_alone, study),
        "A district table": partial(districts.view, study),
        "One zone's homes": partial(homes.invented, study),
        "A real place": homes.real,
    }
)
shell.leave(lesson, homes.of_people(study))
