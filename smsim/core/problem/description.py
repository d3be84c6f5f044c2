"""A problem in HTML: its sizes and its tables, and no respondent's answers."""

from smsim.core import markup
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.words import number, plural


def described(data: ProblemArrays) -> list[str]:
    """The parts of a `markup.box`."""
    sizes = {"Zones": len(data.zones)}
    if data.members is not None:
        sizes |= {"Households": len(data.survey), "Their members": len(data.members.table)}
    else:
        sizes[plural(data.row_noun).capitalize()] = len(data.survey)
    rows: list[list[object]] = []
    for level in data.levels:
        for table in level.tables:
            total = number(level.targets[:, level.spans[table.name]].sum())
            counts = f"{total} {data.unit(table.name)}"
            rows.append([table.name, f"{len(table.categories):,}", level.name, counts])
        rows += [[mean.name, "", level.name, "a known mean"] for mean in level.means]
    return [
        markup.paragraph(" ".join(f"{name}: {size:,}." for name, size in sizes.items())),
        markup.table(rows, ["Constraint", "Categories", "By", "Counts"]),
    ]
