"""Predict, then see; and the visitor's progress through the course."""

from contextvars import ContextVar
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from smsim.lessons.course import LESSONS, Lesson
from smsim.lessons.questions import Question
from smsim.ui.state import keys
from smsim.ui.state.study import Study
from smsim.ui.widgets import scope, show

#: the guesses made on the page that is being drawn, each with the place for its answer
guesses: ContextVar[tuple[tuple[Question, str, DeltaGenerator], ...]] = ContextVar(
    "guesses", default=()
)


def _answered() -> set[tuple[str, int]]:
    return st.session_state.setdefault(keys.ANSWERED, set())


def is_done(lesson: Lesson) -> bool:
    """A lesson is done once its questions are answered, rightly or not."""
    asked = range(len(lesson.questions))
    return bool(asked) and all((lesson.name, number) in _answered() for number in asked)


def progress() -> None:
    done = [is_done(lesson) for lesson in LESSONS.values() if lesson.questions]
    st.sidebar.progress(sum(done) / len(done), f"{sum(done)} of {len(done)} lessons done")


def ask(lesson: Lesson) -> None:
    """Ask each question once the one before is answered. `mark` later says what was seen."""
    for number, question in enumerate(lesson.questions):
        with st.container(key=f"predict-{number}", gap="xxsmall"):
            guess = st.radio(
                f"**Predict, then see.** {question.prompt}",
                question.options,
                None,
                key=f"guess {lesson.name} {number}",
                horizontal=True,
                persist_state="session",
                on_change=_answered().add,
                args=((lesson.name, number),),
                width="stretch",
            )
            if not guess:
                return
            guesses.set((*guesses.get(), (question, guess, st.container())))


def mark(study: Study) -> None:
    """Mark this run's guesses, by running the study."""
    for question, guess, slot in guesses.get():
        with slot, show.errors():
            _mark(question, guess, scope.sample(scope.for_ipf(study)))


def _mark(question: Question, guess: str, study: Study) -> None:
    right, seen = study.keep(question.prompt, partial(question.mark, study.problem, study.unit))
    if guess == question.options[right]:
        verdict = ":green-badge[:material/check: Right.]"
    else:
        verdict = f":orange-badge[:material/lightbulb: The answer is {question.options[right]}.]"
    st.markdown(f"{verdict} {show.plain(seen)}")
