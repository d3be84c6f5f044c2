"""Menus of tables, columns and zones.

A table or a column is shown by its readable name, and its own name is kept in the address.
Streamlit's `bind="query-params"` would put what is shown in the address, and refuse the raw name.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any, Literal

import streamlit as st

from smsim.core.errors import InputError
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.words import readable
from smsim.ui.state import keys
from smsim.ui.state.study import Place, Study
from smsim.ui.widgets import show

#: a menu with no more options than this offers to select them all. It is Streamlit's own default
SELECT_ALL_UP_TO = 1000


def titles(names: Iterable[str] | Mapping[str, str]) -> dict[str, str]:
    """By name: what to show. A mapping gives that itself. If two would look alike, all stay raw.

    >>> titles(["age_sex"]), titles(["a_b", "a b"])
    ({'age_sex': 'age and sex'}, {'a_b': 'a_b', 'a b': 'a b'})
    """
    shown = dict(names) if isinstance(names, Mapping) else {n: readable(n) for n in names}
    if len(set(shown.values())) < len(shown):
        return {name: str(name) for name in shown}
    return shown


def _write_address(key: str, chosen: Sequence[str], usual: Sequence[str]) -> None:
    """The usual choice is left out of the address. A choice of nothing is an empty value."""
    if list(chosen) == list(usual):
        wanted = []
    elif chosen:
        wanted = [str(name) for name in chosen]
    else:
        wanted = [""]
    if st.query_params.get_all(key) == wanted:
        return
    if wanted:
        st.query_params[key] = wanted
    else:
        del st.query_params[key]


def _start_from_address(key: str, names: Container[str]) -> None:
    if key not in st.session_state and st.query_params.get(key) in names:
        st.session_state[key] = st.query_params[key]


def one(
    label: str,
    names: Iterable[str] | Mapping[str, str],
    key: str,
    index: int | None = 0,
    *,
    placeholder: str | None = None,
    width: int | Literal["stretch"] = "stretch",
) -> Any:
    """A select box that starts at `index`. Returns the chosen name, or None if there is none."""
    shown = titles(names)
    _start_from_address(key, shown)
    chosen = st.selectbox(
        label, list(shown), index, shown.__getitem__, key=key, placeholder=placeholder, width=width
    )
    usual = [] if index is None else list(shown)[index : index + 1]
    _write_address(key, [] if chosen is None else [chosen], usual)
    return chosen


def segments(label: str, names: Sequence[str], key: str, *, help: str | None = None) -> str:
    """A row of buttons that starts on the first. The choice holds from page to page."""
    _start_from_address(key, names)
    chosen = st.segmented_control(
        label,
        names,
        default=names[0],
        required=True,
        format_func=show.plain,  # Streamlit would draw the names as Markdown
        key=key,
        persist_state="session",
        help=help,
    )
    _write_address(key, [chosen], names[:1])
    return chosen


def several(
    label: str,
    names: Iterable[str],
    key: str,
    default: Sequence[str] = (),
    *,
    select_all: bool | int = SELECT_ALL_UP_TO,
    help: str | None = None,
) -> list[str]:
    """A multiple choice. Returns the names in the order in which they were chosen."""
    shown = titles(names)
    in_address = st.query_params.get_all(key)
    known = [name for name in dict.fromkeys(in_address) if name in shown]
    if key not in st.session_state and (known or in_address == [""]):
        st.session_state[key] = known
    chosen = st.multiselect(
        label,
        list(shown),
        list(default),
        shown.__getitem__,
        key=key,
        select_all=select_all,
        help=help,
    )
    _write_address(key, chosen, default)
    return chosen


def zone(study: Study, label: str = "", default: int = 0, key: str = keys.ZONE) -> Place:
    """A menu of the study's zones. The choice follows the visitor from view to view."""
    names = study.keep("list of names", study.names.tolist)
    label = label or study.place.capitalize()
    name = st.selectbox(label, names, index=default, key=key, bind="query-params")
    row = names.index(name)
    return Place(study.problem.zones[row], name, row)


def variable(study: Study, members: bool = True) -> str:
    """A menu of the numeric survey columns: with those that only members have, or without."""
    if has_no_survey(study.problem):
        raise InputError("This view needs a survey with a numeric variable. Add one.")
    shown = study.variables(members)
    if not shown:
        raise InputError("This survey has no numeric variable to estimate. Add one.")
    return st.selectbox(
        "Variable", list(shown), format_func=shown.__getitem__, key="variable", bind="query-params"
    )
