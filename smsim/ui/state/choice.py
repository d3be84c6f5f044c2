"""The dataset and the method that a visitor has chosen, which hold on every page.

The session holds them, and the address is a copy, with the remedies. The address is read only as a
session begins, so Back and Forward change the page and never the data. It is written on every page,
so a tab that outlives the server still knows what it was working on.
"""

from dataclasses import dataclass, field
from typing import Annotated

import streamlit as st
from pydantic import Field, TypeAdapter, ValidationError

from smsim import datasets
from smsim.core.checking.remedies.remedy import Remedy
from smsim.core.fitting.method import TITLES
from smsim.model.build import NAME
from smsim.ui.state import workspace
from smsim.ui.widgets import show

DEFAULT = "crumbshire"
OWN_TITLE = "Your data"
REMEDIES = TypeAdapter(Annotated[list[Remedy], Field(max_length=50)])
PARAMETERS = ("dataset", "fitting", "remedies")


@dataclass
class Choice:
    #: a dataset's name. It stays when the dataset is missing, until the visitor chooses another
    dataset: str = DEFAULT
    #: by dataset: the name of the method, where that is not the dataset's own
    methods: dict[str, str] = field(default_factory=dict)
    #: this run began with a link that names no dataset. On a page with the menu, that is `DEFAULT`
    by_bare_link: bool = False


def current() -> Choice:
    choice = st.session_state.setdefault("choice", Choice())
    if name := st.session_state.pop("switch to", None):
        choice.dataset = name
    return choice


def _titles() -> dict[str, str]:
    return {name: card.title for name, card in datasets.CARDS.items()} | {NAME: OWN_TITLE}


def available() -> dict[str, str]:
    """By name: the title of each dataset that this visitor can choose."""
    has_files = bool(workspace.current_workspace().files)
    return {name: title for name, title in _titles().items() if has_files or name != NAME}


def is_missing() -> bool:
    return current().dataset not in available()


def choose(name: str) -> None:
    current().dataset = name


def _named(text: str, titles: dict[str, str]) -> str:
    """The name that has this title. Other text is kept, so that the page can say what it was."""
    return next((name for name, title in titles.items() if title == text), text)


def follow_link() -> None:
    """Take the dataset, the method and the remedies from the address."""
    choice, address = current(), st.query_params
    name = _named(address.get("dataset") or DEFAULT, _titles())
    if choice.dataset == NAME and name != NAME and name in available() and not is_missing():
        st.info(f"This address is for {_titles()[name]}. Your data is still in the Dataset menu.")
    choice.dataset = name
    choice.methods.pop(name, None)
    if name == NAME:  # its model file holds the method and the remedies
        return
    if method := address.get("fitting"):
        choice.methods[name] = _named(method, TITLES)
    try:
        if remedies := REMEDIES.validate_json(address.get("remedies", "[]")):
            workspace.remedies(name)[:] = remedies
    except ValidationError:
        show.error("The remedies in this link are damaged, so none is applied. Copy it again.")


def read_address(by_link: bool) -> None:
    """Call this when a session begins, unless it carries on from a reload."""
    if any(parameter in st.query_params for parameter in PARAMETERS):
        follow_link()
    elif current().dataset != NAME:  # only a link that asks for other data leaves a visitor's own
        current().by_bare_link = by_link


def names_own_data() -> bool:
    """Whether the address is that of a page on somebody's own files."""
    return _named(st.query_params.get("dataset", ""), _titles()) == NAME


def write_address() -> None:
    choice = current()
    name, wanted = choice.dataset, {}
    if name != DEFAULT or NAME in available():
        wanted["dataset"] = _titles().get(name, name)
    if method := choice.methods.get(name):
        wanted["fitting"] = TITLES.get(method, method)
    if name != NAME and (applied := workspace.remedies(name)):
        wanted["remedies"] = REMEDIES.dump_json(applied, exclude_defaults=True).decode()
    for parameter in PARAMETERS:
        if parameter not in wanted:
            st.query_params.pop(parameter, None)
        elif st.query_params.get(parameter) != wanted[parameter]:
            st.query_params[parameter] = wanted[parameter]
