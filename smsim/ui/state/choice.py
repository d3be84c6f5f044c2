"""The dataset and the method that a visitor has chosen, which hold on every page.

The session holds them. `widgets/address` keeps a copy in each page's address.
"""

from dataclasses import dataclass, field

import streamlit as st

from smsim import datasets
from smsim.model.build import NAME
from smsim.ui.state import keys, workspace

DEFAULT = "crumbshire"
OWN_TITLE = "Your data"


@dataclass
class Choice:
    #: a dataset's name. It stays when the dataset is missing, until the visitor chooses another
    dataset: str = DEFAULT
    #: by dataset: the name of the method, where that is not the dataset's own
    methods: dict[str, str] = field(default_factory=dict)
    #: this run began with a link that names no dataset. On a page with the menu, that is `DEFAULT`
    by_bare_link: bool = False


def current() -> Choice:
    choice = st.session_state.setdefault(keys.CHOICE, Choice())
    if name := st.session_state.pop(keys.SWITCH_TO, None):
        choice.dataset = name
    return choice


def titles() -> dict[str, str]:
    """By name: the title of every teaching dataset, and of the visitor's own."""
    return {name: card.title for name, card in datasets.CARDS.items()} | {NAME: OWN_TITLE}


def available() -> dict[str, str]:
    """By name: the title of each dataset that this visitor can choose."""
    has_files = bool(workspace.current_workspace().files)
    return {name: title for name, title in titles().items() if has_files or name != NAME}


def is_missing() -> bool:
    """Whether the chosen dataset is unknown, or is the visitor's own and its files are gone."""
    return current().dataset not in available()


def choose(name: str) -> None:
    current().dataset = name
