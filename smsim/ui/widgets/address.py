"""The copy of a visitor's dataset, method and remedies that is kept in each page's address.

The address is read only as a session begins, so Back and Forward change the page and never the
data. It is written on every page, so a browser tab that outlives the server still knows what it
was working on.
"""

from typing import Annotated

import streamlit as st
from pydantic import Field, TypeAdapter, ValidationError

from smsim.core.checking.remedies.remedy import Remedy
from smsim.core.fitting.method import TITLES
from smsim.model.build import NAME
from smsim.ui.state import choice, workspace
from smsim.ui.widgets import show

MOST_REMEDIES = 50  # each is work for the server, so an address may not ask for any number
REMEDIES = TypeAdapter(Annotated[list[Remedy], Field(max_length=MOST_REMEDIES)])
PARAMETERS = ("dataset", "fitting", "remedies")


def _named(text: str, titles: dict[str, str]) -> str:
    """The name that has this title. Other text is kept, so that the page can say what it was."""
    return next((name for name, title in titles.items() if title == text), text)


def follow() -> None:
    """Take the dataset, the method and the remedies from the address."""
    chosen, titles = choice.current(), choice.titles()
    name = _named(st.query_params.get("dataset") or choice.DEFAULT, titles)
    was_on_own_files = chosen.dataset == NAME and not choice.is_missing()
    if was_on_own_files and name != NAME and name in choice.available():
        st.info(f"This address is for {titles[name]}. Your data is still in the Dataset menu.")
    chosen.dataset = name
    chosen.methods.pop(name, None)
    if name == NAME:  # its model file holds the method and the remedies
        return
    if method := st.query_params.get("fitting"):
        chosen.methods[name] = _named(method, TITLES)
    try:
        remedies = REMEDIES.validate_json(st.query_params.get("remedies", "[]"))
    except ValidationError:
        show.error("The remedies in this link are damaged, so none is applied. Copy it again.")
        return
    if remedies:
        workspace.remedies(name)[:] = remedies


def read(by_link: bool) -> None:
    """Call this when a session begins, unless it carries on from a reload."""
    if any(parameter in st.query_params for parameter in PARAMETERS):
        follow()
    elif choice.current().dataset != NAME:  # own data is left only for a link that names other data
        choice.current().by_bare_link = by_link


def names_own_data() -> bool:
    """Whether the address is that of a page on somebody's own files."""
    return _named(st.query_params.get("dataset", ""), choice.titles()) == NAME


def write() -> None:
    """Bring the address into line with the visitor's choice."""
    chosen = choice.current()
    name = chosen.dataset
    wanted = {}
    if name != choice.DEFAULT or NAME in choice.available():
        wanted["dataset"] = choice.titles().get(name, name)
    if method := chosen.methods.get(name):
        wanted["fitting"] = TITLES.get(method, method)
    if name != NAME and (applied := workspace.remedies(name)):
        wanted["remedies"] = REMEDIES.dump_json(applied, exclude_defaults=True).decode()
    for parameter in PARAMETERS:
        if parameter not in wanted:
            st.query_params.pop(parameter, None)
        elif st.query_params.get(parameter) != wanted[parameter]:
            st.query_params[parameter] = wanted[parameter]
