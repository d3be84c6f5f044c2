"""The pages, in the order of the course."""

from dataclasses import dataclass

from smsim.home import HOME
from smsim.lessons import questions as ask
from smsim.lessons.questions import Question


@dataclass(frozen=True)
class Lesson:
    """A page. Its name is both its file's name and its URL path."""

    name: str
    title: str
    icon: str
    teaches: str
    questions: tuple[Question, ...] = ()

    @property
    def path(self) -> str:
        return str(HOME / "pages" / f"{self.name}.py")


GROUPS = {
    "Learn": [
        Lesson(
            "start", "Start", "flag", "What spatial microsimulation is for.", (ask.weights_sum,)
        ),
        Lesson(
            "by_hand",
            "By hand",
            "edit",
            "How one zone's weights are worked out on paper.",
            (ask.first_table_holds,),
        ),
        Lesson(
            "step_through",
            "Step through",
            "skip_next",
            "How each constraint mends its own counts and disturbs the others, until they settle.",
            (ask.always_better, ask.reverse_order),
        ),
        Lesson(
            "whole_people",
            "Whole people",
            "groups",
            "How fractional weights become whole people, and what that costs.",
            (ask.rounded_population,),
        ),
        Lesson(
            "cakemap",
            "CakeMap",
            "cake",
            "How to map something that no census asks, and what the map does not show.",
            (ask.without_class,),
        ),
        Lesson(
            "misleads",
            "How this misleads",
            "visibility_off",
            "Why a perfect fit and a striking map can both be wrong.",
            (ask.unfinished_map,),
        ),
    ],
    "Check": [
        Lesson(
            "check",
            "Check the model",
            "troubleshoot",
            "Which zones do not fit, why not, and what cures them.",
            (ask.more_iterations,),
        ),
        Lesson(
            "find_the_bug",
            "Find the bug",
            "bug_report",
            "How to spot four common mistakes from the diagnostic plots.",
            (ask.converges_anyway,),
        ),
        Lesson(
            "validate",
            "Validate",
            "fact_check",
            "Whether the model gets right what it was never told.",
            (ask.predicts_last,),
        ),
        Lesson(
            "experiments",
            "Experiments",
            "science",
            "Which choices change the fit, and which hardly matter.",
            (ask.start_times_ten,),
        ),
        Lesson(
            "compare",
            "Compare methods",
            "balance",
            "Whether regression or annealing does better than IPF, and at what cost.",
            (ask.bounded,),
        ),
    ],
    "Use": [
        Lesson(
            "your_data",
            "Your data",
            "upload_file",
            "How to get from a survey and census downloads to a checked model and a map.",
            (ask.households,),
        ),
        Lesson(
            "explore",
            "Explore",
            "map",
            "How to map any statistic, and take it away.",
            (ask.small_is_thin,),
        ),
        Lesson(
            "households",
            "Households",
            "family_restroom",
            "How to fit households and their people together, and use tables for larger areas.",
            (ask.families_stay_together,),
        ),
        Lesson("glossary", "Glossary", "menu_book", "What the words mean."),
    ],
}
LESSONS = {lesson.name: lesson for lessons in GROUPS.values() for lesson in lessons}
