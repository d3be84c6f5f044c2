"""Predict, then see; and the visitor's progress through the course."""

from functools import partial

import streamlit as st

from smsim.lessons.course import LESSONS, Lesson
from smsim.lessons.questions import Question
from smsim.ui import scope, show
from smsim.ui.study import Study


def _answered() -> set[tuple[str, int]]:
    return st.session_state.setdefault("answered", set())


def is_done(lesson: Lesson) -> bool:
    """A lesson is done once its questions are answered, rightly or not."""
    asked = range(len(lesson.questions))
    return bool(asked) and all((lesson.name, number) in _answered() for number in asked)


def progress() -> None:
    done = [is_done(lesson) for lesson in LESSONS.values() if lesson.questions]
    st.sidebar.progress(sum(done) / len(done), f"{sum(done)} of {len(done)} lessons done")


def ask(lesson: Lesson, study: Study) -> None:
    for number, question in enumerate(lesson.questions):
        with st.container(border=True):
            guess = st.radio(
                f"**Predict, then see.** {question.prompt}",
                question.options,
                None,
                key=f"guess {lesson.name} {number} {study.dataset.name}",
                horizontal=True,
                persist_state="session",
                on_change=_answered().add,
                args=((lesson.name, number),),
            )
            if guess:
                with show.errors():
                    _mark(question, guess, scope.for_ipf(study).sample())


def _mark(question: Question, guess: str, study: Study) -> None:
    right, seen = study.keep(question.prompt, partial(question.mark, study.problem))
    if study.unit != "people":
        seen = seen.replace("of people", f"of {study.unit}")
    if guess == question.options[right]:
        st.success(f"Right. {show.plain(seen)}", icon=":material/check:")
    else:
        st.info(
            f"The answer is **{question.options[right]}**. {show.plain(seen)}",
            icon=":material/lightbulb:",
        )
