"""A plan's figures as plain text."""

from collections.abc import Iterable

from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from solvers.analysis.kpis import Figures
from solvers.model.objectives import FURTHER_OBJECTIVES, further_objectives, ranked_objectives
from solvers.model.problem import Problem
from solvers.model.tasks import Score

COLUMNS = {
    "max_tardiness": "max tardiness",
    "makespan": "makespan",
    "late_jobs": "late jobs",
    "setup_time": "setup time",
    "total_tardiness": "total tardiness",
    "lead_time": "lead time",
}
NAMES = COLUMNS | {name: name.replace("_", " ") for name in FURTHER_OBJECTIVES}


def figure_order(problem: Problem, usual: Iterable[str]) -> list[str]:
    """The figures in the order to show them: as they count if the user has chosen objectives, or else as `usual`."""
    chosen = ranked_objectives(problem) if problem.objectives else ()
    return list(dict.fromkeys([*chosen, *usual, *further_objectives(problem)]))


def department_order(problem: Problem, usual: Iterable[str]) -> list[str]:
    """Those of `figure_order` that departments have too."""
    return [key for key in figure_order(problem, usual) if key not in FURTHER_OBJECTIVES]


def objectives_line(problem: Problem) -> str:
    """A sentence that says by what plans are compared."""
    order = ", ".join(NAMES[key] for key in ranked_objectives(problem))
    return f"Plans compare by missed deadlines and hold times, then by {order}."


def aligned(rows: list[list[str]], labels: int = 1) -> str:
    """A table whose first `labels` columns are text and whose others are numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(width) if n < labels else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join(line.rstrip() for line in lines)


def figures_table(plan: Plan) -> str:
    """The figures of each department and of the whole plant, each above the list schedule's."""
    columns = department_order(plan.problem, COLUMNS)

    def row(name: str, kind: str, figures: Figures) -> list[str]:
        return [name, kind, *(f"{getattr(figures, column):,}" for column in columns)]

    listed = plan.list_summary
    rows = [["open work, minutes" if plan.problem.history else "minutes", "", *(COLUMNS[column] for column in columns)]]
    if len(plan.summary.departments) > 1:
        for name, figures in plan.summary.departments.items():
            rows.append(row(name, "plan", figures))
            if listed:
                rows.append(row("", "list", listed.departments[name]))
    rows.append(row("whole plant", "plan", plan.summary.plant))
    if listed:
        rows.append(row("", "list", listed.plant))
    return aligned(rows, labels=2)


def further_table(plan: Plan) -> str:
    """The further KPIs that apply, each beside the list schedule's. It is empty if there are none."""
    listed = plan.list_summary
    rows = [["whole plant", "plan", "list" if listed else ""]]
    for key in further_objectives(plan.problem):
        values = (getattr(summary.plant, key) if summary else None for summary in (plan.summary, listed))
        rows.append([NAMES[key], *("" if value is None else f"{value:,}" for value in values)])
    return aligned(rows) if rows[1:] else ""


def bound_line(plan: Plan) -> str:
    """A sentence on the lower bound, which tells an overloaded plant from too short a search. It may be empty."""
    if not plan.bound:
        return ""
    if plan.is_proven:
        return "This plan is proven best."
    if plan.problem.objectives:
        bounds = {key: plan.bounds.get(key, 0) for key in ranked_objectives(plan.problem)}
        useful = [f"{NAMES[key]} under {bound:,}" for key, bound in bounds.items() if bound > 0]
        return f"No plan can have {' or '.join(useful[:2])}." if useful else ""
    _, max_tardiness, makespan, *_ = plan.bound
    return f"No plan can have a max tardiness under {max_tardiness:,} or a makespan under {makespan:,}."


def score_line(score: Score) -> str:
    """A score in a few words, for the line that shows progress."""
    overrun, max_tardiness, makespan, late_jobs, *_ = score
    missed = f"overrun {overrun:,}, " if overrun else ""
    return f"{missed}max tardiness {max_tardiness:,}, makespan {makespan:,}, {late_jobs:,} late"


def status_of(progress: Progress) -> tuple[str, str]:
    """The phase, empty until there is a plan or a search, and a line about it."""
    if not progress.history:
        busy = f"{progress.seconds:5.1f} s  {progress.phase}"
        return (progress.phase, busy) if progress.seconds else ("", "starting")
    return progress.phase, f"{progress.seconds:5.1f} s  {progress.phase}: {score_line(progress.history[-1].score)}"
