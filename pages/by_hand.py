from fractions import Fraction
from functools import partial

import pandas as pd
import streamlit as st

from smsim.core.problem.variants import quiet_problem
from smsim.lessons import by_hand
from smsim.lessons.by_hand import WORDS
from smsim.lessons.workbook import write_workbook
from smsim.ui.charts import five_people
from smsim.ui.pages.by_hand import (
    cross_table,
    every_step,
    margins_chart,
    step_labels,
    survey_list,
    working,
)
from smsim.ui.state.study import Study
from smsim.ui.widgets import downloads, shell, show

lesson = shell.enter("by_hand")
study = Study.of("simple")
survey = study.problem.survey
STAGES = ["The inputs", "Fit age", "Fit sex", "Check", "Go round again"]
ITERATIONS = 3
BLANKS = [[2], [2, 3, 4]]  # whose weights the learner works out, in each step

counts: dict[str, dict[str, int]] = {"age": {}, "sex": {}}
with st.container(horizontal=True, vertical_alignment="bottom"):
    stage = STAGES.index(
        st.segmented_control(
            "Stage", STAGES, default=STAGES[0], required=True, key="stage", bind="query-params"
        )
    )
    followed = st.selectbox(
        "Follow respondent", list(survey.index), key="follow", bind="query-params", width=140
    )
    with st.popover("Edit the zone's counts", icon=":material/tune:"):
        for (name, category), count in study.problem.targets.iloc[0].items():
            key = f"{name}_{category.strip('+')}"
            counts[name][category] = st.number_input(
                WORDS[category], 0, 999, int(count), key=key, bind="query-params"
            )
    reveal = st.toggle("Show the answers", key="answers", bind="query-params")

tables = {name: pd.DataFrame([table]) for name, table in counts.items()}
study = study.with_problem(quiet_problem(survey, tables), "")
totals = {name: sum(table.values()) for name, table in counts.items()}
if totals["age"] != totals["sex"]:
    st.warning(
        f"The age counts add up to {totals['age']} and the sex counts to {totals['sex']}. "
        "No weights can match both: each step will undo the last."
    )

steps = by_hand.work_out(survey, counts, ITERATIONS)
history = [[Fraction(1)] * len(survey), *(step.after for step in steps[: len(counts)])]
steps_done = min(max(stage - 1, 0), len(counts))
weights = history[steps_done]
row = followed - 1
followed_category = steps[stage - 1].categories[row] if stage in (1, 2) else ""
left, right = st.columns(2, gap="large")
picture = right.container()

with left:
    if stage == 0:
        show.prose(
            f"Five people answered a survey. A zone has {totals['age']} residents, and its census "
            "gives only their totals by age and by sex. How many residents should each "
            "respondent stand for? That number is their **weight**. Everyone starts at 1."
        )
        survey_list(survey, weights, "The survey as a list", row)
        show.prose("The same five people make a table. Choose **Fit age** to start on the weights.")
        with picture:
            five_people.draw_weights(survey, weights)
    elif stage in (1, 2):
        step, blanks = steps[stage - 1], BLANKS[stage - 1]
        show.prose(
            f"Scale each weight by **census count ÷ weighted survey count** of the respondent's "
            f"{step.constraint}. Then the {step.constraint} totals match exactly."
        )
        sums, hidden = st.container(), []
        for column, n in zip(st.columns(3), blanks, strict=False):
            answer = column.text_input(
                f"New weight of respondent {n + 1}",
                key=f"{step.constraint} {n + 1}",
                placeholder="like 7/4 or 1.75",
                persist_state="session",
            )
            right_answer, advice = by_hand.mark(answer, step, n)
            if answer:
                (column.success if right_answer else column.warning)(advice)
            if not (right_answer or reveal):
                hidden.append(n)
        with sums:
            working(step, row, hidden)
        with picture:
            five_people.draw_weights(survey, step.after, step, hidden)
        if not hidden:
            weights = step.after
            cross_table(survey, counts, weights, "Added up again, with the new weights")
    elif stage == 3:
        survey_list(survey, weights, "The weights after one iteration", row)
        errors = [str(by_hand.total_error(survey, counts, each)) for each in history]
        show.prose(
            f"The weights add up to **{by_hand.tabulate(survey, weights)}**, and the zone has "
            f"{totals['sex']} people. Fitting sex can disturb the age totals, so IPF goes round "
            "again. Each round of all the tables is an **iteration**. The total absolute error, "
            f"|census − simulated| added over the four categories, went **{' → '.join(errors)}**. "
            "Choose **Go round again** to see it settle."
        )
        with picture:
            five_people.draw_weights(survey, weights)
    else:
        show.prose(
            "The sum is the same at every step. If the tables can all be matched, the fractions "
            "come ever nearer to 1, so the weights settle and the error fades away."
        )
        labels = step_labels(steps, len(counts))
        label = st.select_slider(
            "Step", labels, labels[len(counts)], key="hand_step", bind="query-params"
        )
        step = steps[labels.index(label)]
        weights = step.after
        every_step(survey, counts, steps, labels.index(label))
        with picture:
            five_people.draw_weights(survey, weights, step)

with right:
    census, surveyed = st.columns(2)
    with census:
        cross_table(survey, counts, None, "The census: margins only", followed_category)
    with surveyed:
        used = history[stage - 1] if followed_category else weights
        caption = "The survey, before this step" if followed_category else "The weighted survey"
        cross_table(survey, counts, used, caption, followed_category)
    margins_chart(survey, counts, weights)

with st.container(horizontal=True, vertical_alignment="center"):
    downloads.button(
        "The same as a spreadsheet exercise",
        "ipf_by_hand.xlsx",
        partial(write_workbook, study.problem),
    )
    st.caption("It has live formulae, blanks to fill, and an answer sheet.")
show.python(
    "import pandas as pd\nimport smsim\n",
    f"""
    survey = pd.DataFrame({survey[["age", "sex"]].to_dict("list")})
    age = pd.DataFrame([{counts["age"]}])
    sex = pd.DataFrame([{counts["sex"]}])
    fit = smsim.ipf(smsim.Problem(survey, {{"age": age, "sex": sex}}), iterations=1)
    print(fit.weights()[0].round(6).tolist())
    """,
    [round(float(weight), 6) for weight in history[-1]],
)
shell.leave(lesson, study)
