"""How much of a problem a page works on: which level, which tables and which zones."""

from dataclasses import replace

import streamlit as st

from smsim.core.errors import InputError
from smsim.core.fitting.method import Method
from smsim.core.problem.variants import about_tables, beyond_ipf, ipf_part, ipf_tables
from smsim.core.words import readable, readable_list
from smsim.ui.state.study import Study
from smsim.ui.widgets import menus, show

ZONES = "Zones"
SLOW = 500_000  # respondents × zones, from which a joint fit of them takes a second or so


def pick_level(study: Study) -> Study:
    """The study at the level that the visitor chooses. With only zones, there is no menu."""
    levels = list(study.problem.areas.columns)
    if not levels:
        return study
    level = menus.segments(
        "Level",
        [ZONES, *levels],
        "geography",
        help="The zones are fitted, and their results are summed to this level.",
    )
    return study if level == ZONES else study.at(level)


def note_larger_tables(study: Study) -> None:
    """Say which tables a view of single zones cannot show."""
    about = about_tables(study.problem)
    larger = [f"{readable(name)} ({table.level})" for name, table in about.items() if table.level]
    if larger:
        st.caption(
            f"Each {study.place}'s error is in its own tables. To see those of larger areas, "
            f"change the Level: {show.plain(', '.join(larger))}."
        )


def for_ipf(study: Study) -> Study:
    """For views of IPF itself: the part of the problem that it can fit."""
    study = study.by_zone
    reason = beyond_ipf(study.problem)
    if not reason:
        return study
    names = ipf_tables(study.problem)
    if not names:
        raise InputError(
            f"This is about IPF, which cannot serve a problem with {reason}. The zones have no "
            f"table of {study.unit} that it could fit alone. Choose another dataset, or see this "
            "one under Check the model."
        )
    st.caption(
        f"IPF cannot serve a problem with {reason}. So this fits only the zones' own tables of "
        f"{study.unit}: {show.plain(readable_list(names))}. *Check the model* has the whole fit."
    )
    code = (
        f"tables = {{name: problem.tables[name] for name in {names!r}}}\n"
        "problem = smsim.Problem(problem.survey, tables, problem.start_weights)"
    )
    part = study.with_problem(study.keep("for IPF", lambda: ipf_part(study.problem)), code)
    variables = study.variables(members=False)
    return replace(part, dataset=replace(part.dataset, method=Method(), variables=variables))


def sample(study: Study, most: int | None = None) -> Study:
    """For views that fit many times over: `Study.sample`, with a note if zones are left out."""
    step, zones = study.sample_step(most), len(study.problem.zones)
    if step > 1:
        st.caption(f"To stay quick, this view uses one in every {step:,} of the {zones:,} zones.")
    return study.sample(most)


def agreed(study: Study, work: str) -> bool:
    """Whether to go on with work that is repeated many times. Where it is slow, ask first."""
    study = study.by_zone
    problem = study.problem
    if not beyond_ipf(problem) or len(problem.survey) * len(problem.zones) < SLOW:
        return True
    key = f"agreed {study.dataset.name} {work}"
    if key not in st.session_state:
        st.info(
            f"This {work}, for all {len(problem.zones):,} zones, which may take minutes. You can "
            "stop it at any time."
        )
        st.button("Run it", on_click=st.session_state.__setitem__, args=(key, True))
    return key in st.session_state
