"""IPU on eight households, a control at a time."""

import pandas as pd
import streamlit as st

from smsim.lessons import eight_households as example
from smsim.lessons.eight_households import LAST_STEP, NUMBERS, TARGETS, Step, totals
from smsim.plots import basic
from smsim.ui.widgets import show
from smsim.ui.widgets.paper import STYLE

TIGHTER = """<style>
.paper.eight { display: block; overflow-x: auto; }
.paper.eight td, .paper.eight th { padding: 3px 5px; white-space: nowrap; width: 11%; }
@media (max-width: 640px) {
  .paper.eight { font-size: 0.66rem; }
  .paper.eight td, .paper.eight th { padding: 3px 2px; white-space: normal; }
}
</style>"""


def _pick_step() -> int:
    def go_to(number: int) -> None:
        st.session_state["ipu_step"] = number

    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = st.number_input(
            "Step", 0, LAST_STEP, key="ipu_step", bind="query-params", width=130
        )
        moves = {
            "Back": number - 1,
            "Next step": number + 1,
            "Finish the iteration": (number // len(TARGETS) + 1) * len(TARGETS),
            "To the end": LAST_STEP,
            "Start again": 0,
        }
        for label, to in moves.items():
            st.button(
                label,
                type="primary" if label == "Next step" else "secondary",
                on_click=go_to,
                args=(to,),
                disabled=to == number or not 0 <= to <= LAST_STEP,
            )
    return number


def _row(cells: list[str], followed: bool = False) -> str:
    style = "followed" if followed else ""
    return f'<tr class="{style}">{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'


def _working(weights: pd.Series, step: Step | None) -> None:
    """The households and their weights, over the totals. The rows that are scaled stand out."""

    def footer(label: str, values: pd.Series, pattern: str, mark: str) -> str:
        cells = values.map(pattern.format)
        if step:
            cells[step.control] = f'<span class="{mark}">{cells[step.control]}</span>'
        return _row([f"<b>{label}</b>", *cells])

    head = ["Household", *TARGETS.index, *(["Old weight", "× factor"] if step else []), "Weight"]
    rows = []
    for home, numbers in NUMBERS.iterrows():
        cells = [str(home), *(str(number or "·") for number in numbers)]
        scaled = bool(step and numbers[step.control])
        if step:
            cells += [f"{step.before[home]:.2f}", f"{step.factor:.4f}" if scaled else ""]
        rows.append(_row([*cells, f"{weights[home]:.2f}"], scaled))
    rows.append(footer("Census", TARGETS, "{}", "census"))
    if step:
        rows.append(footer("Total before", totals(step.before), "{:.2f}", "surveyed"))
    rows.append(footer("Total now", totals(weights), "{:.2f}", ""))
    titles = "".join(f"<th>{title}</th>" for title in head)
    st.html(f'{STYLE}{TIGHTER}<table class="paper eight"><tr>{titles}</tr>{"".join(rows)}</table>')


def _commentary(number: int, step: Step) -> str:
    if number == LAST_STEP:
        return (
            f"**After {step.iteration:,} iterations** every total is met, and these are the "
            "weights that Ye and others published in 2009. IPU was slow to settle, and left "
            "households 1 and 7 with almost no weight. So for real work smsim uses *entropy*, "
            "which meets the same totals with more even weights."
        )
    name = step.control.lower()
    if step.control in ("Flats", "Houses"):
        effect = f"Scale the {name} by that. Their people are scaled with them."
    else:
        effect = f"Scale every household that has any {name}, *whole*. That moves the other totals."
    return (
        f"**Iteration {step.iteration:,}: {name}.** The census has {TARGETS[step.control]}, and "
        f"the weights gave {totals(step.before)[step.control]:.2f}. Census ÷ total is a factor of "
        f"**{step.factor:.4f}**. {effect}"
    )


def _chart(number: int) -> None:
    weights = example.so_far(number)
    x = "Step"
    axis: dict[str, object] = {"range": [-0.3, max(number, 5) + 0.3]}
    shown = weights[[1, 2, 7]].add_prefix("No. ")
    if weights.index[0]:
        shown.index = shown.index // len(TARGETS)
        x, axis = "Iteration", {"type": "log", "dtick": 1}
    chart = basic.lines(
        shown,
        "Three of the households' weights so far",
        x,
        "Weight",
        height=270,
        xaxis=axis,
        yaxis={"range": [0, 28]},
    )
    show.chart(chart, "eight weights")


def _python(iterations: int) -> None:
    homes = NUMBERS[["Flats", "Houses"]].idxmax(axis=1).tolist()
    kinds = ["Men", "Women", "Children"]
    weights = example.history().loc[iterations * len(TARGETS)]
    show.python(
        "import pandas as pd\nimport smsim\n",
        f"""
        homes = pd.DataFrame({{"type": {homes}}})
        counts = pd.DataFrame({NUMBERS[kinds].to_dict("list")}).stack()
        people = counts.index.repeat(counts).to_frame(index=False, name=["home", "kind"])
        types = pd.DataFrame([{TARGETS.drop(kinds).to_dict()}])
        kinds = pd.DataFrame([{TARGETS[kinds].to_dict()}])
        problem = smsim.Problem(homes, {{"type": types}}, members=people, household="home")
        problem = problem.with_table("kind", kinds, counts="members")
        fit = smsim.ipu(problem, iterations={iterations})  # whole iterations only
        print(fit.weights()[0].round(2).tolist())
        """,
        weights.round(2).tolist(),
    )


def view() -> None:
    number = _pick_step()
    step = example.step(number) if number else None
    left, right = st.columns([5, 3], gap="medium")
    with left:
        _working(example.history().loc[number], step)
    with right:
        if step:
            show.prose(_commentary(number, step))
            _chart(number)
        else:
            show.prose(
                "Eight households answered a survey. A zone's census counts its homes, and also "
                "its people. Each count is a *control*.\n\n"
                "A household has **one weight**, which all its members share. **IPU** takes the "
                "controls in turn, and scales every household that adds to one.\n\n"
                "All start at 1. That gives 3 flats, and the census has 35. What should their "
                "weights become? Choose **Next step** to see."
            )
            st.caption("The numbers are from Ye and others (2009). The controls' names are ours.")
    _python(step.iteration if step else 1)
