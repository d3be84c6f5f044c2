"""Choosing a dataset, and fetching one that is not here yet."""

from dataclasses import replace
from typing import Annotated

import streamlit as st
from pydantic import Field, TypeAdapter, ValidationError

from smsim import datasets
from smsim.core.checking.remedies import Remedy
from smsim.core.errors import InputError
from smsim.core.fitting.method import TITLES, Method
from smsim.core.problem.variants import beyond_ipf, beyond_ipu
from smsim.model.build import NAME
from smsim.ui import shell, show, uploads, workspace
from smsim.ui.study import Study

DEFAULT = "crumbshire"
REMEDIES = TypeAdapter(Annotated[list[Remedy], Field(max_length=50)])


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


def pick(methods: bool = False) -> Study:
    """The dataset chosen in the sidebar, and if asked, the method of fitting.

    The page stops here if the dataset has to be fetched or finished first.
    """
    titles = {name: card.title for name, card in datasets.CARDS.items()}
    if workspace.current_workspace().files:
        titles[NAME] = "Your data"
        if st.session_state.pop("switch to", None):
            st.session_state["dataset"] = NAME
    # Each page's menu is a new widget, which would start afresh while the last page's is alive.
    if (last := st.session_state.get("dataset")) in titles and last != DEFAULT:
        st.session_state["dataset"] = last
    name = st.sidebar.selectbox(
        "Dataset",
        list(titles),
        index=list(titles).index(DEFAULT),
        format_func=titles.__getitem__,
        key="dataset",
        bind="query-params",
        persist_state="session",
    )
    if name == NAME:
        st.query_params.pop("remedies", None)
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
    if linked := _linked_remedies():
        workspace.remedies(name)[:] = linked
    if methods and any(remedy.do == "align" for remedy in workspace.remedies(name)):
        st.sidebar.caption("Method: entropy, which alone can fit outside figures.")
    elif methods:
        study = replace(study, dataset=replace(study.dataset, method=_pick_method(study)))
    st.sidebar.caption(card.summary, help=f"{card.source} {card.terms}")
    study = _remedied(study)
    if applied := workspace.remedies(name):
        st.query_params["remedies"] = REMEDIES.dump_json(applied, exclude_defaults=True).decode()
    else:
        st.query_params.pop("remedies", None)
    return study


def _pick_method(study: Study) -> Method:
    """Of those that are of use for the dataset, starting on its own."""
    usual = study.dataset.method
    if not beyond_ipf(study.problem):
        names = ["ipf", "greg", "anneal"]
    else:
        names = ["entropy"] if beyond_ipu(study.problem) else ["entropy", "ipu"]
    names = list(dict.fromkeys([*names, usual.name]))
    name = st.sidebar.selectbox(
        "Method",
        names,
        names.index(usual.name),
        format_func=TITLES.__getitem__,
        key="fitting",
        bind="query-params",
    )
    return usual if name == usual.name else Method(name)


def _linked_remedies() -> list[Remedy]:
    """The remedies in the address that the visitor came by."""
    if "arrived" in st.session_state:
        return []
    st.session_state["arrived"] = True
    try:
        return REMEDIES.validate_json(st.query_params.get("remedies", "[]"))
    except ValidationError:
        show.error("The remedies in this link are damaged, so none is applied. Copy it again.")
        return []


def uploaded_study() -> Study:
    """The visitor's own data. Its model file holds the method and the remedies."""
    code = 'import smsim\n\nproblem = smsim.load_model("model.toml").problem'
    if workspace.current_workspace().setup:
        code = code.replace("model.toml", "setup") + "  # the unzipped folder"
    study = _remedied(Study(workspace.current_workspace().dataset(), code, public=False))
    return replace(
        study, dataset=replace(study.dataset, model=workspace.current_workspace().toml()), code=code
    )


def _remedied(study: Study) -> Study:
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
