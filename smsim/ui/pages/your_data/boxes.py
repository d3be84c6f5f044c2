"""Your data: widgets that each show one key of the draft model, and change it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st

from smsim.ui.state.workspace import Workspace

MOST_OFFERED = 2000  # a longer menu is slow to draw, and the rest can be typed

#: what to do once the user has changed a box
After = Callable[[], None] | None
Width = int | Literal["stretch"]


@dataclass
class Boxes:
    """Draws boxes for the keys of one part of the draft. Emptying a box removes its key."""

    workspace: Workspace
    part: dict[str, Any]
    #: tells these boxes from those for the same keys of another part
    owner: object = ""

    def _widget_key(self, key: str) -> str:
        return f"{self.workspace.turn} {self.owner} {key}"

    def _on_change(self, key: str, after: After) -> Callable[[], None]:
        widget_key = self._widget_key(key)  # the turn may have moved on by the time of the change

        def store() -> None:
            self.part[key] = st.session_state[widget_key]
            if self.part[key] in (None, "", []):
                del self.part[key]
            if after:
                after()

        return store

    def one_of(
        self,
        label: str,
        key: str,
        options: Iterable[str],
        *,
        titles: Mapping[str, str] | None = None,
        placeholder: str | None = None,
        help: str | None = None,
        after: After = None,
    ) -> None:
        """A menu of `options`, with the present value too. `titles` are shown in their place."""
        value = self.part.get(key)
        offered = list(dict.fromkeys([*options, value] if value else options))
        st.selectbox(
            label,
            offered,
            offered.index(value) if value else None,
            format_func=lambda option: (titles or {}).get(option, option),
            key=self._widget_key(key),
            on_change=self._on_change(key, after),
            placeholder=placeholder,
            help=help,
        )

    def several_of(
        self,
        label: str,
        key: str,
        options: Iterable[str],
        *,
        can_type: bool = False,
        placeholder: str | None = None,
        help: str | None = None,
        after: After = None,
    ) -> None:
        """A list chosen from `options` and the present values. With `can_type`, anything goes."""
        values = self.part.get(key)
        st.multiselect(
            label,
            list(dict.fromkeys([*options, *(values or [])])),
            values,
            key=self._widget_key(key),
            on_change=self._on_change(key, after),
            select_all=False,
            accept_new_options=can_type,
            placeholder=placeholder,
            help=help,
        )

    def text(
        self,
        label: str,
        key: str,
        *,
        placeholder: str | None = None,
        width: Width = "stretch",
        after: After = None,
    ) -> None:
        st.text_input(
            label,
            self.part.get(key),
            key=self._widget_key(key),
            on_change=self._on_change(key, after),
            placeholder=placeholder,
            width=width,
        )

    def number(
        self,
        label: str,
        key: str,
        *,
        least: float | None = None,
        most: float | None = None,
        step: float | None = None,
        format: str | None = None,
        placeholder: str | None = None,
        width: Width = "stretch",
        after: After = None,
    ) -> None:
        """It takes only whole numbers if `least`, `most` and `step` are integers."""
        st.number_input(
            label,
            min_value=least,
            max_value=most,
            value=self.part.get(key),
            step=step,
            format=format,
            key=self._widget_key(key),
            on_change=self._on_change(key, after),
            placeholder=placeholder,
            width=width,
        )
