"""Your data: a widget that is tied to one key of the model."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from smsim.ui.state.workspace import Workspace


def setting(
    workspace: Workspace,
    widget: Callable[..., Any],
    label: str,
    into: dict[str, Any],
    key: str,
    *options: Any,
    of: object = "",
    **more: Any,
) -> Any:
    """A widget that shows `into[key]`, and changes it. An empty value removes the key."""
    name, now = f"{workspace.turn} {of} {key}", into.get(key)
    after = more.pop("after", None)

    def changed() -> None:
        into[key] = st.session_state[name]
        if into[key] in (None, "", []):
            del into[key]
        if after:
            after()

    if widget == st.multiselect:
        options, more["default"] = (list(dict.fromkeys([*options[0], *(now or [])])),), now
        more["select_all"] = False
    elif widget == st.selectbox:
        options = (list(dict.fromkeys([*options[0], *([now] if now else [])])),)
        more["index"] = options[0].index(now) if now else None
    else:
        more["value"] = now
    return widget(label, *options, key=name, on_change=changed, **more)
