"""Menus that show a table or a column by its readable name, and keep its own in the address.

Streamlit's `bind="query-params"` would put what is shown in the address, and refuse the raw name.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import streamlit as st

from smsim.core.words import readable
from smsim.ui.widgets import show


def titles(names: Iterable[str] | Mapping[str, str]) -> dict[str, str]:
    """By name: what to show. A mapping gives that itself. If two would look alike, all stay raw.

    >>> titles(["age_sex"]), titles(["a_b", "a b"])
    ({'age_sex': 'age and sex'}, {'a_b': 'a_b', 'a b': 'a b'})
    """
    shown = dict(names) if isinstance(names, Mapping) else {n: readable(n) for n in names}
    return shown if len(set(shown.values())) == len(shown) else {name: str(name) for name in shown}


def _write_address(key: str, chosen: Sequence[str], usual: Sequence[str]) -> None:
    wanted = [] if list(chosen) == list(usual) else [str(name) for name in chosen] or [""]
    if st.query_params.get_all(key) == wanted:
        return
    if wanted:
        st.query_params[key] = wanted
    else:
        del st.query_params[key]


def one(
    label: str,
    names: Iterable[str] | Mapping[str, str],
    key: str,
    index: int | None = 0,
    **options: Any,
) -> Any:
    """A select box. Gives the name, or None."""
    shown = titles(names)
    if key not in st.session_state and st.query_params.get(key) in shown:
        st.session_state[key] = st.query_params[key]
    chosen = st.selectbox(label, list(shown), index, shown.__getitem__, key=key, **options)
    usual = [] if index is None else list(shown)[index : index + 1]
    _write_address(key, [] if chosen is None else [chosen], usual)
    return chosen


def segments(label: str, names: Sequence[str], key: str, **options: Any) -> str:
    """A row of buttons that starts on the first. Streamlit would draw the names as Markdown."""
    if key not in st.session_state and st.query_params.get(key) in names:
        st.session_state[key] = st.query_params[key]
    chosen = st.segmented_control(
        label, names, default=names[0], required=True, format_func=show.plain, key=key, **options
    )
    _write_address(key, [chosen], names[:1])
    return chosen


def several(
    label: str, names: Iterable[str], key: str, default: Sequence[str] = (), **options: Any
) -> list[str]:
    """A multiple choice, in the order of choosing."""
    shown, linked = titles(names), st.query_params.get_all(key)
    known = [name for name in dict.fromkeys(linked) if name in shown]
    if key not in st.session_state and (known or linked == [""]):
        st.session_state[key] = known
    chosen = st.multiselect(
        label, list(shown), list(default), shown.__getitem__, key=key, **options
    )
    _write_address(key, chosen, default)
    return chosen
