"""Choosing a dataset, and fetching one that is not here yet."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import streamlit as st

from smsim import datasets
from smsim.core.errors import InputError
from smsim.core.fitting.method import TITLES, Method, methods_for
from smsim.model.build import NAME
from smsim.ui.state import choice, workspace
from smsim.ui.state.study import Study
from smsim.ui.widgets import address, shell, show, upload_boxes


def offer(name: str) -> None:
    """One click to download a published dataset, or a place to upload it."""
    source, title = datasets.SOURCES[name], datasets.CARDS[name].title
    with st.container(horizontal=True):
        download = st.button(f"Download the real {title} data", icon=":material/download:")
        with st.popover("No network? Upload it"):
            st.markdown(f"Give [the authors' ZIP]({source.zip_address}), or these files from it:")
            st.caption(", ".join(source.checksums))
            files = upload_boxes.several("ZIP or files", f"get {name}")
    with show.errors():
        if download:
            with st.spinner("Downloading, and checking each file…"):
                source.download()
            st.rerun()
        if files:
            source.accept({file.name: file.data for file in files})
            st.rerun()


def _menu(
    label: str, titles: Mapping[str, str], key: str, chosen: str, choose: Callable[[str], None]
) -> None:
    """A menu that shows a choice which is kept elsewhere, and calls `choose` to change it."""

    def changed() -> None:
        if name := st.session_state.get(key):
            choose(name)

    st.session_state[key] = chosen if chosen in titles else None
    st.sidebar.selectbox(
        label, list(titles), format_func=titles.__getitem__, key=key, on_change=changed
    )


def pick(methods: bool = False) -> Study:
    """The dataset chosen in the sidebar, and if asked, the method of fitting.

    The page stops here if the dataset is missing, or has to be fetched or finished first.
    """
    if choice.current().by_bare_link:
        address.follow()
        address.write()
    name = choice.current().dataset
    _menu("Dataset", choice.available(), "dataset", name, choice.choose)
    if choice.is_missing():  # `shell` has said so
        st.stop()
    if name == NAME:
        try:
            return uploaded_study()
        except InputError as error:
            st.warning(f"Your model is not finished. {show.plain(error)}")
            shell.link("your_data")
            st.stop()
    card = datasets.CARDS[name]
    if not datasets.is_ready(name):
        st.info(f"{card.title} is other people's data, so it is fetched only when you ask.")
        offer(name)
        st.stop()
    study = Study.of(name)
    if methods and any(remedy.do == "align" for remedy in workspace.remedies(name)):
        st.sidebar.caption("Method: entropy, which alone can fit outside figures.")
    elif methods:
        study = study.with_method(_pick_method(study))
    st.sidebar.caption(card.summary, help=f"{card.source} {card.terms}")
    return _remedied(study)


def _pick_method(study: Study) -> Method:
    """A menu of the methods that suit the dataset. It starts on the dataset's own."""
    usual = study.dataset.method
    names = list(dict.fromkeys([*methods_for(study.problem), usual.name]))
    dataset, methods = study.dataset.name, choice.current().methods
    if methods.get(dataset, usual.name) not in names:
        asked = methods.pop(dataset)
        st.warning(
            f"The address asks for {show.plain(TITLES.get(asked, asked))}, which is not one of "
            f"this dataset's methods. {TITLES[usual.name]} is used instead."
        )

    def choose(name: str) -> None:
        choice.current().methods[dataset] = name
        if name == usual.name:
            del choice.current().methods[dataset]

    name = methods.get(dataset, usual.name)
    _menu("Method", {name: TITLES[name] for name in names}, "fitting", name, choose)
    return usual if name == usual.name else Method(name)


def uploaded_study() -> Study:
    """The visitor's own data. Its model file holds the method and the remedies."""
    files = workspace.current_workspace()
    original = Study.of_upload(files.dataset(), is_setup=bool(files.setup))
    study = _remedied(original)
    # The model file has the remedies, so the code that loads it need not apply them again.
    return replace(study, dataset=replace(study.dataset, model=files.toml()), code=original.code)


def _remedied(study: Study) -> Study:
    """The study after the visitor's remedies, which are listed. One that fails is undone."""
    applied = workspace.remedies(study.dataset.name)
    for place, remedy in enumerate(applied):
        if remedy.do == "align":  # the figures may be the visitor's own
            study = replace(study, public=False)
        try:
            study = study.remedied(remedy)
        except InputError as error:
            del applied[place:]
            show.error(error)
    if applied:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f":blue-badge[Remedies in force] {'; '.join(map(show.plain, applied))}")
            st.button("Undo all", type="tertiary", icon=":material/undo:", on_click=applied.clear)
    return study
