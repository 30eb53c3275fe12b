"""Plans and replans in this process, by the list rules and the old plan alone."""

from msgspec.structs import replace

from orchestrator.inputs.load import load_source
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.reports.folder import write_plan
from orchestrator.workflows.replan.department.planner import DepartmentPlanner
from orchestrator.workflows.replan.freeze import with_freeze
from orchestrator.workflows.replan.prepare import ReplanRequest, prepare
from orchestrator.workflows.replan.revision import Revision
from solvers.checker import check
from solvers.model.problem import Problem
from tests.plans import on_paper, plan_of


def solved(source, folder):
    """`source` is a problem, or the path of a plant."""
    loaded = None if isinstance(source, Problem) else load_source(source)
    plan = Planner(loaded.problem if loaded else source, Options(strategy="edd"), Progress()).finish()
    write_plan(plan, folder, loaded and loaded.tables)
    return plan


def written(folder, problem, *placements, **upkeep):
    write_plan(plan_of(problem, on_paper(problem, *placements, **upkeep)), folder)


def replanned(folder, now, freeze="0", move_price=None, only=None, announce=None, **files):
    """In place. Each file is a path, or the text of a CSV file."""
    for name, content in files.items():
        if isinstance(content, str):
            files[name] = folder / f"given-{name}.csv"
            files[name].write_text(content)
    plant, baseline, _ = prepare(
        ReplanRequest(folder, str(now), str(freeze), move_price=move_price, announce=announce, **files), print
    )
    problem, baseline = with_freeze(plant.problem, baseline)
    if only:
        plan = DepartmentPlanner(problem, baseline, only, Options(strategy="edd"), Progress()).finish()
    else:
        planner = Planner(problem, Options(strategy="edd"), Progress(), baseline.steadiness)
        revision = Revision(baseline, None)
        planner.offer(revision.start, revision.chosen)
        plan = revision.revised(planner.finish())
    write_plan(plan, folder, plant.tables)
    return plan


def times(plan):
    return {run.id: (run.machine, run.start, run.end) for run in plan.schedule.operations}


def spans(segments):
    return [(segment.start, segment.end) for segment in segments]


def breaks_no_rule(plan):
    """Not even in its past. A status says nothing about what ran before it was set."""
    jobs = tuple(replace(job, status=None, held_until=None) for job in plan.problem.jobs)
    return check(replace(plan.problem, jobs=jobs, history=None), plan.schedule) == []


def notices(plan):
    return "\n".join(plan.changes.notices)
