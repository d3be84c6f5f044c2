"""Navigation, and the frame round every page."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from smsim.core.errors import InputError
from smsim.lessons import glossary
from smsim.lessons.course import GROUPS, LESSONS, Lesson
from smsim.model.build import NAME
from smsim.ui.state import choice, keys, streamlit_internals, workspace
from smsim.ui.state.streamlit_internals import TESTED, Job
from smsim.ui.state.study import Study, waiter
from smsim.ui.widgets import address, arrival, logo, quiz, show, waiting

_navigating = ContextVar("navigating", default=False)
_question_slot: ContextVar[DeltaGenerator] = ContextVar("question slot")

STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3rem 2rem 4rem; max-width: 1400px; }
h1 { font-size: 1.8rem !important; padding: 0.3rem 0 0.2rem !important; }
h2 { font-size: 1.35rem !important; }
h3 { font-size: 1.1rem !important; }
[data-testid="stMetricValue"] { font-size: 1.45rem; }
[data-testid="stCaptionContainer"] { opacity: 0.85; }
.chart-title { font-size: 0.9rem; font-weight: 700; line-height: 1.3; }
.st-key-questions [role="tab"] p { font-size: 1.05rem; font-weight: 600; }
.st-key-questions [role="tabpanel"] [role="tab"] p { font-size: 0.875rem; font-weight: 400; }
.st-key-questions [role="tabpanel"]:has([role="tab"]) { padding-top: 0; }
abbr[title] { text-decoration: underline dotted; text-underline-offset: 3px; cursor: help; }
[data-testid="stSidebar"][data-collapsed="false"] {
  min-width: 250px !important; max-width: 250px !important;
}
[data-testid="stSidebarHeader"] { height: 2.8rem; margin-bottom: 0; }
[data-testid="stMainBlockContainer"] > div > :has(~ div .st-key-heading) [data-testid="stAlert"] {
  margin-top: 1rem;  /* a notice above the title would slip under Streamlit's header */
}
.st-key-heading { column-gap: 1rem; row-gap: 0; align-items: baseline; }
[class*="st-key-predict-"] {
  padding: 0.35rem 0.75rem; border-radius: 0.5rem; background: rgba(43, 147, 209, 0.1);
}
[class*="st-key-predict-"] [data-testid="stRadio"] {
  display: flex; flex-wrap: wrap; align-items: center; column-gap: 1rem;
}
[class*="st-key-predict-"] [data-testid="stWidgetLabel"] { margin: 0; }
[class*="st-key-predict-"] [role="radiogroup"] { min-height: 0; }
[class*="st-key-predict-"] p { font-size: 0.875rem; }
[data-testid="stSidebarNavLink"] { line-height: 1.45; margin-block: 0; }
[data-testid="stSidebarUserContent"] { padding-top: 0.5rem; }
[data-testid="stSidebarUserContent"] [data-testid="stVerticalBlock"] { gap: 0.5rem; }
@media (max-width: 640px) {
  [data-testid="stMainBlockContainer"] { padding-inline: 1rem; }
  [data-testid="stHorizontalBlock"] { row-gap: 0.8rem; }
}
</style>"""


def navigate() -> None:
    """Draw the menu, and run the page that was asked for."""
    st.set_page_config(layout="wide", page_icon="🍰", initial_sidebar_state=250)
    arrival.resume()
    # The default page has no path of its own, so it passes visitors on to Start.
    menu = {"": [st.Page(_front_door, title="smsim", default=True, visibility="hidden")]}
    for group, lessons in GROUPS.items():
        menu[group] = [
            st.Page(lesson.path, title=lesson.title, icon=_menu_icon(lesson)) for lesson in lessons
        ]
    chosen = st.navigation(menu, expanded=True)
    address.write()
    st.html(STYLE)
    logo.draw()
    quiz.progress()
    st.session_state[keys.TERMS] = set()
    _warn_of_failed_jobs()
    notice = st.empty()
    if choice.is_missing():
        with notice.container():
            _say_what_is_missing()
    navigating_token = _navigating.set(True)
    waiter_token = waiter.set(waiting.work)
    try:
        chosen.run()
    except InputError as error:
        show.error(error)
    finally:
        waiter.reset(waiter_token)
        _navigating.reset(navigating_token)
    address.write()  # the page may have taken files, or applied a remedy
    if not choice.is_missing():
        notice.empty()


def _menu_icon(lesson: Lesson) -> str:
    icon = "check_circle" if quiz.is_done(lesson) else lesson.icon
    return f":material/{icon}:"


def _warn_of_failed_jobs() -> None:
    needs = f"Whoever runs smsim should read its log, and check that Streamlit is {TESTED}."
    if Job.CLEARING in streamlit_internals.failed:
        st.warning(
            "**Files that you upload may stay in this server's memory until it is stopped,** even "
            f"if you remove them or close the tab. {needs}"
        )
    if Job.RELOADING in streamlit_internals.failed:
        st.warning(f"**Reloading this tab may lose your work,** so save your project. {needs}")


def _say_what_is_missing() -> None:
    name = choice.current().dataset
    if name == NAME:
        st.warning(
            "**Your files are gone.** smsim holds them only in memory, for the tab that uploaded "
            "them. They go when smsim restarts, when that tab is away for a few minutes, or when "
            "you remove them. To bring them back, upload your saved project or the files again."
        )
    else:
        st.warning(f"**smsim has no dataset called “{show.plain(name)}”.** Check the address.")
    with st.container(horizontal=True, vertical_alignment="center"):
        link("your_data", "Upload on *Your data*")
        title = choice.available()[choice.DEFAULT]
        st.button(f"Use {title} instead", on_click=choice.choose, args=(choice.DEFAULT,))


def _front_door() -> None:
    st.switch_page(LESSONS[arrival.first_page()].path)


def _is_own_work(lesson: Lesson) -> bool:
    return lesson.name == "your_data" and bool(workspace.current_workspace().files)


def enter(name: str, ask: bool = True) -> Lesson:
    """Draw a page's title and its question, and return its lesson. Every page calls this first.

    A visitor's first request can skip app.py, and then this draws the menu too. With `ask=False`,
    the page calls `quiz.ask` itself.
    """
    if not _navigating.get():
        navigate()
        st.stop()
    lesson = LESSONS[name]
    st.set_page_config(page_title=f"{lesson.title} · smsim")
    quiz.guesses.set(())
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, key="heading"):
            st.title(lesson.title, anchor=False, width="content")
            st.caption(lesson.teaches, width="content")
        _question_slot.set(st.empty())
        if ask and not _is_own_work(lesson):
            with _question_slot.get().container(gap="xsmall"):
                quiz.ask(lesson)
    return lesson


def opening(text: str, key: str = "seed", meaning: str | None = None) -> int:
    """A page's first words, with a seed beside them. Returns the seed."""
    left, right = st.columns([6, 1], gap="large")
    with left:
        show.prose(text)
    return right.number_input("Seed", 0, 999_999, key=key, bind="query-params", help=meaning)


def tabs(
    views: Mapping[str, Callable[..., object]], *arguments: object, first: str | None = None
) -> None:
    """Draw a tab for each view, and call only the open one, with `arguments`.

    The address remembers which is open.
    """
    boxes = st.tabs(list(views), default=first, key=keys.VIEW, bind="query-params")
    for box, view in zip(boxes, views.values(), strict=True):
        if box.open:
            with box, show.errors():
                view(*arguments)


def tabs_by_question(
    questions: Mapping[str, Mapping[str, Callable[..., object]]], *arguments: object
) -> None:
    """A tab for each question, which holds `tabs` of its views.

    An address that names only a view opens that view's question.
    """
    if keys.QUESTION not in st.session_state and keys.QUESTION not in st.query_params:
        for question, views in questions.items():
            if st.query_params.get(keys.VIEW) in views:
                st.session_state[keys.QUESTION] = st.query_params[keys.QUESTION] = question
    with st.container(key="questions"):
        boxes = st.tabs(list(questions), key=keys.QUESTION, bind="query-params")
    for box, views in zip(boxes, questions.values(), strict=True):
        with box:
            if box.open:
                tabs(views, *arguments)
            else:  # so that they are there at once, while the first is worked out
                st.tabs(list(views))


def next_tab(name: str, key: str = keys.VIEW) -> None:
    """A button that opens another of the page's tabs."""
    st.button(
        f"Next: {name}",
        icon=":material/arrow_forward:",
        on_click=st.session_state.__setitem__,
        args=(key, name),
    )


def link(name: str, label: str | None = None) -> None:
    lesson = LESSONS[name]
    st.page_link(lesson.path, label=label or lesson.title, icon=f":material/{lesson.icon}:")


def leave(lesson: Lesson, study: Study | None = None) -> None:
    """Mark the visitor's predictions on this study, and lead on to the next page."""
    if terms := sorted(st.session_state[keys.TERMS]):
        with st.expander("Words on this page", icon=":material/menu_book:"):
            st.markdown("\n\n".join(f"**{term}.** {glossary.TERMS[term]}" for term in terms))
    if _is_own_work(lesson):  # the first files may have come since the question was drawn
        _question_slot.get().empty()
    elif study:
        quiz.mark(study)
    course = list(LESSONS.values())
    later = course[course.index(lesson) + 1 :]
    if later:
        st.divider()
        link(later[0].name, f"Next: **{later[0].title}**")
        st.caption(later[0].teaches)
