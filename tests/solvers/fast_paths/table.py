"""What each field of the model does to each fast path: code that skips some constraints in order to be quick.

To add a field, give it a sample in samples.py, and list it under `off` or `on` for every path.
To add a fast path, add one FastPath to FAST_PATHS. test_fast_paths.py holds the real code to every entry.

A search on a relaxation needs no entry, because the kernel times all that it proposes. algorithms/test_relaxations.py
shows that with the same samples.
"""

from collections.abc import Callable
from typing import NamedTuple
from unittest.mock import patch

from solvers.algorithms.block_tabu.graph import link_up, new_graph
from solvers.algorithms.tabu import is_plain
from solvers.checker import check
from solvers.construction.lists import best_list
from solvers.decomposition import cells
from solvers.decomposition.subproblems import cut, join
from solvers.evaluation.decode import decode
from solvers.executor import prepare
from solvers.kernel.compiler.bundle import zeros
from solvers.kernel.encoding import unpack
from solvers.kernel.state import MAKESPAN
from solvers.model.params import Params
from solvers.preprocessing.remaining_work import remaining_work, with_history
from solvers.validation import fields
from solvers.validation.field_checks import FieldChecks


class FastPath(NamedTuple):
    """One fast path. Fields are written as `Record.field`, with spaces between them.

    Attributes:
        applies: Asks the path's own guard about a problem.
        verify: Asserts that the path gives what the general code gives, for a problem that it applies to.
        off: The fields whose samples must switch the path off.
        on: The fields whose samples leave it on, because it obeys them or they make no difference to it.
    """

    applies: Callable
    verify: Callable
    off: str
    on: str


# These only name or describe things, or are settled before any search begins.
DESCRIPTIVE = """
    Problem.machines Problem.jobs Problem.name Problem.start Problem.time_zone Problem.postponed
    Machine.id Machine.department Operation.id
    Job.id Job.operations Job.priority Job.value Job.product Job.quantity Job.notes
    Postponed.job Postponed.reason Postponed.until
    Problem.dropped Job.status Job.held_until Operation.part_of Operation.share Machine.stands_for
"""

# Groups of fields that every path so far treats alike.
CREWS = """
    Machine.run_crew Machine.setup_crew Problem.workers Worker.id Worker.machines Worker.shifts Worker.stands_for
    Worker.cleans Worker.runs_during Worker.cleans_during Machine.setup_percent_by_crew
    Problem.choices Choice.id Choice.options Option.id Option.cost Option.shifts Option.opens Option.excludes
    History.chosen
"""
TOOLS = " Operation.tools Problem.tools Tool.id Tool.copies InitialState.tools_taken "
TOOL_DOWNTIME = " Tool.downtime ToolDowntime.start ToolDowntime.end ToolDowntime.copies "
MATERIALS = """
    Operation.materials Problem.materials Material.id Material.stock Material.receipts Receipt.at Receipt.quantity
    Receipt.expires
"""
CLEANS = """
    Machine.minor_clean Machine.major_clean Machine.changeovers Machine.max_campaign Machine.last_family
    Machine.last_campaign Job.family Operation.family
    History.cleans Clean.machine Clean.setup Clean.family InitialState.open_campaigns
    Machine.max_campaign_minutes Machine.campaign_began Machine.campaign_limits CampaignLimit.lots CampaignLimit.minutes
    Machine.banned Machine.max_dirty_hold Machine.max_clean_hold Machine.last_used Machine.reclean
    Clean.reclean History.earlier_cleans InitialState.cleaned_at
"""
MAINTENANCE = """
    Machine.maintenance Maintenance.id Maintenance.minutes Maintenance.latest Maintenance.earliest Maintenance.crew
    History.maintenance
"""
LOADS = " Machine.capacity Operation.size "
ROOMS = " Machine.room InitialState.rooms_taken "
LAGS = " Operation.lags Lag.after Lag.from_ Lag.to Lag.min Lag.max Operation.same_machine_as "
TRANSPORT = " Problem.buffers Buffer.source Buffer.target Buffer.transport "
BEGUN_SETUPS = """
    History.setups Prepared.id Prepared.machine Prepared.setup Prepared.ran Prepared.reclean InitialState.first_on
"""
PAST_WORK = """
    Problem.history History.now History.operations Problem.opening InitialState.free_from InitialState.workers_taken
"""


def _evaluator(problem):
    return prepare(remaining_work(problem))


def _verify_block_search(problem):
    """The longest path of the graph is the kernel's makespan, and nothing else counts."""
    evaluator = _evaluator(problem)
    plan = best_list(evaluator, Params())
    choices = unpack(evaluator.arrays, plan.solution)
    n = evaluator.arrays.n_ops
    graph = new_graph(evaluator)
    graph.order[:] = choices.order
    graph.option[:] = choices.option
    link_up(evaluator.arrays, graph)
    evaluator.load(plan.solution)
    assert graph.excess == evaluator.state.score[MAKESPAN] == evaluator.state.score.sum()
    assert graph.end[:n].tolist() == evaluator.state.end[:n].tolist()


def _verify_quick_placement(problem):
    """The general branch gives the same schedule, and the checker accepts it."""
    quick = _evaluator(problem)
    general = _evaluator(problem)
    general.arrays.needs_all_rules[:] = 1
    solution = best_list(quick, Params()).solution
    schedule = decode(quick, solution)
    assert schedule == decode(general, solution)
    assert check(problem, with_history(problem, schedule)) == []


def _cells(evaluator):
    with patch.object(cells, "LEAST_OPS", 10):
        return cells.cells(evaluator)


def _verify_cells(problem):
    """Each operation ends in the joined plan when it ended in the plan of its cell."""
    whole = _evaluator(problem)
    ends = zeros(whole.arrays.n_ops)
    solved = []
    for cell in _cells(whole):
        part = cut(whole, cell.ops, cell.machines, zeros(whole.arrays.n_ops))
        evaluator = prepare(part.problem)
        solution = best_list(evaluator, Params()).solution
        evaluator.load(solution)
        ends[part.ops] = evaluator.state.end[: len(part.ops)]
        solved.append((part, evaluator, solution))
    whole.load(join(whole, solved))
    assert whole.state.end[: len(ends)].tolist() == ends.tolist()


def _all_operations_plain(problem):
    checks = FieldChecks(problem)
    return all(fields.is_plain_operation(checks, operation) for _, operation in problem.operations())


def _verify_one_look(problem):
    """The full checks find nothing either."""
    with patch.object(fields, "is_plain_operation", return_value=False):
        fields.validate(problem)


FAST_PATHS = {
    "block tabu search": FastPath(
        applies=lambda problem: is_plain(_evaluator(problem).arrays),
        verify=_verify_block_search,
        off=f"""
            {CREWS} {TOOLS} {TOOL_DOWNTIME} {MATERIALS} {CLEANS} {TRANSPORT} {BEGUN_SETUPS} {PAST_WORK}
            Job.due Job.deadline Operation.times Operation.after Operation.min_wait Operation.max_wait
            Operation.pinned_start Machine.closed Machine.resumable Machine.no_buffer Machine.setup_in_one_shift
            Buffer.limit InitialState.markers InitialState.ended_before Operation.held_since
            {MAINTENANCE} {LOADS} {ROOMS} {LAGS} InitialState.ran Operation.crew Problem.margin InitialState.began
        """,
        on=f"{DESCRIPTIVE} Problem.objectives Job.release Operation.release Operation.pinned_machine",
    ),
    "quick branches of forward.advance": FastPath(
        applies=lambda problem: not _evaluator(problem).arrays.needs_all_rules.any(),
        verify=_verify_quick_placement,
        off=f"""
            {MATERIALS} {TOOL_DOWNTIME} {BEGUN_SETUPS}
            Operation.pinned_start Machine.no_buffer Machine.setup_in_one_shift Buffer.limit InitialState.markers
            InitialState.ended_before Operation.held_since {ROOMS} {LAGS} InitialState.ran
        """,
        on=f"""
            {DESCRIPTIVE} {CREWS} {TOOLS} {CLEANS} {TRANSPORT} {PAST_WORK}
            Problem.objectives Job.release Job.due Job.deadline Machine.closed Machine.resumable
            Operation.times Operation.after Operation.release Operation.min_wait Operation.max_wait
            Operation.pinned_machine {MAINTENANCE} {LOADS} Operation.crew Problem.margin InitialState.began
        """,
    ),
    "cells": FastPath(
        applies=lambda problem: bool(_cells(_evaluator(problem))),
        verify=_verify_cells,
        off=f"""
            {MATERIALS} {TOOL_DOWNTIME} {BEGUN_SETUPS}
            Operation.pinned_start Machine.no_buffer Machine.setup_in_one_shift Buffer.limit InitialState.markers
            InitialState.ended_before Operation.held_since {ROOMS} {LAGS} InitialState.ran
        """,
        on=f"""
            {DESCRIPTIVE} {CREWS} {TOOLS} {CLEANS} {TRANSPORT} {PAST_WORK}
            Problem.objectives Job.release Job.due Job.deadline Machine.closed Machine.resumable
            Operation.times Operation.after Operation.release Operation.min_wait Operation.max_wait
            Operation.pinned_machine {MAINTENANCE} {LOADS} Operation.crew Problem.margin InitialState.began
        """,
    ),
    "one-look check of operations": FastPath(
        applies=_all_operations_plain,
        verify=_verify_one_look,
        off=f"""
            {TOOLS} {TOOL_DOWNTIME} {LOADS} {LAGS}
            Operation.release Operation.min_wait Operation.max_wait Operation.held_since Operation.crew
        """,
        on=f"""
            {DESCRIPTIVE} {CREWS} {MATERIALS} {CLEANS} {TRANSPORT} {BEGUN_SETUPS} {PAST_WORK}
            Problem.objectives Job.release Job.due Job.deadline
            Machine.closed Machine.resumable Machine.no_buffer Machine.setup_in_one_shift
            Operation.times Operation.after Operation.pinned_machine Operation.pinned_start
            Buffer.limit InitialState.markers InitialState.ended_before {MAINTENANCE} {ROOMS} InitialState.ran
            Problem.margin InitialState.began
        """,
    ),
}
