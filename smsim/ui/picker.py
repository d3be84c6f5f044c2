"""Choosing a dataset, and fetching one that is not here yet."""

import streamlit as st

from smsim import datasets
from smsim.core.cures import Cure
from smsim.core.errors import InputError
from smsim.ui import show, uploads
from smsim.ui.study import Study

DEFAULT = "crumbshire"


def offer(name: str) -> None:
    """One click to download a published dataset, or a place to upload it."""
    source, title = datasets.SOURCES[name], datasets.CARDS[name].title
    with st.container(horizontal=True):
        download = st.button(f"Download the real {title} data", icon=":material/download:")
        with st.popover("No network? Upload it"):
            st.markdown(f"Give [the authors' ZIP]({source.zip_address}), or these files from it:")
            st.caption(", ".join(source.checksums))
            files = uploads.several("ZIP or files", f"get {name}")
    with show.errors():
        if download:
            with st.spinner("Downloading, and checking each file…"):
                source.download()
            st.rerun()
        if files:
            source.accept({file.name: file.data for file in files})
            st.rerun()


def pick() -> Study:
    """The dataset chosen in the sidebar. The page stops here if it has to be fetched first."""
    titles = {name: card.title for name, card in datasets.CARDS.items()}
    name = st.sidebar.selectbox(
        "Dataset",
        list(titles),
        index=list(titles).index(DEFAULT),
        format_func=titles.__getitem__,
        key="dataset",
        bind="query-params",
        persist_state="session",
    )
    card = datasets.CARDS[name]
    st.sidebar.caption(card.summary, help=f"{card.source} {card.terms}")
    if not datasets.is_ready(name):
        st.info(f"{card.title} is other people's data, so it is fetched only when you ask.")
        offer(name)
        st.stop()
    return _cured(Study.of(name))


def cures(name: str) -> list[Cure]:
    """The remedies that this visitor has applied to a dataset. They hold on every page."""
    return st.session_state.setdefault("cures", {}).setdefault(name, [])


def _cured(study: Study) -> Study:
    applied = cures(study.dataset.name)
    for place, cure in enumerate(applied):
        try:
            study = study.cured(cure)
        except InputError as error:
            del applied[place:]
            show.error(error)
    if applied:
        st.sidebar.info("\n\n".join(["**Remedies in force**", *map(show.plain, applied)]))
        st.sidebar.button("Undo all", icon=":material/undo:", on_click=applied.clear)
    return study
