"""Choosing a dataset, and fetching one that is not here yet."""

import streamlit as st

from smsim import datasets
from smsim.ui import show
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
            files = st.file_uploader("ZIP or files", accept_multiple_files=True, key=f"get {name}")
    with show.errors():
        if download:
            with st.spinner("Downloading, and checking each file…"):
                source.download()
            st.rerun()
        if files:
            source.accept({file.name: file.getvalue() for file in files})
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
    return Study.of(name)
