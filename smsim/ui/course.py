"""The pages, in the order of the course."""

from dataclasses import dataclass

from smsim.home import HOME


@dataclass(frozen=True)
class Lesson:
    """A page. Its name is both its file's name and its URL path."""

    name: str
    group: str
    title: str
    icon: str
    teaches: str

    @property
    def path(self) -> str:
        return str(HOME / "pages" / f"{self.name}.py")


LESSONS = {
    lesson.name: lesson
    for lesson in [
        Lesson("start", "Learn", "Start", "flag", "What spatial microsimulation is for."),
        Lesson(
            "by_hand", "Learn", "By hand", "edit", "How one zone's weights are worked out on paper."
        ),
        Lesson(
            "step_through",
            "Learn",
            "Step through",
            "skip_next",
            "How each constraint mends its own counts and disturbs the others, until they settle.",
        ),
        Lesson(
            "whole_people",
            "Learn",
            "Whole people",
            "groups",
            "How fractional weights become whole people, and what that costs.",
        ),
        Lesson(
            "cakemap",
            "Learn",
            "CakeMap",
            "cake",
            "How to map something that no census asks, and what the map does not show.",
        ),
        Lesson(
            "check",
            "Check",
            "Check the model",
            "troubleshoot",
            "Which zones do not fit, why not, and what cures them.",
        ),
        Lesson(
            "validate",
            "Check",
            "Validate",
            "fact_check",
            "Whether the model gets right what it was never told.",
        ),
        Lesson(
            "experiments",
            "Check",
            "Experiments",
            "science",
            "Which choices change the fit, and which hardly matter.",
        ),
        Lesson(
            "compare",
            "Check",
            "Compare methods",
            "balance",
            "Whether regression or annealing does better than IPF, and at what cost.",
        ),
        Lesson(
            "your_data",
            "Use",
            "Your data",
            "upload_file",
            "How to get from a survey and census downloads to a checked model and a map.",
        ),
        Lesson("explore", "Use", "Explore", "map", "How to map any statistic, and take it away."),
    ]
}
