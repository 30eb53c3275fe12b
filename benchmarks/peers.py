"""The solvers that pharmsched is compared with. Their schedules pass the same checker."""

import heapq
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from pyjobshop import Model

from benchmarks.common import pharmsched
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.inputs.schedule_file import read_schedule_file
from solvers.checker import check, measure
from solvers.problem import Problem
from solvers.schedule import Kpis, Placement, Schedule, Segment, Setup


def checked(problem: Problem, schedule: Schedule) -> Kpis:
    if broken := check(problem, schedule):
        raise SystemExit("\n".join(broken[:10]))
    return schedule.kpis


def pyjobshop(problem: Problem, seconds: float, threads: int) -> Kpis:
    """For job shops, flexible or with operators who can each run every machine."""
    model = Model()
    machines = {machine.id: model.add_machine() for machine in problem.machines}
    operators = [model.add_renewable(len(problem.workers))] if problem.workers else []
    tasks, modes = {}, []
    for job in problem.jobs:
        own = model.add_job()
        for op in job.operations:
            task = tasks[op.id] = model.add_task(own)
            for machine, minutes in op.times.items():
                model.add_mode(task, [machines[machine], *operators], minutes, [0] + [1] * len(operators))
                modes.append((op.id, machine))
            for earlier in op.after:
                model.add_end_before_start(tasks[earlier], task)
    found = model.solve(time_limit=seconds, num_workers=threads, display=False).best.tasks
    if not found:
        raise SystemExit(f"PyJobShop found no plan for {problem.name}")
    free, runs = sorted((0, worker.id) for worker in problem.workers), []
    for task in sorted(found, key=lambda task: task.start):
        crew = (heapq.heapreplace(free, (task.end, free[0][1]))[1],) if free else ()
        name, machine = modes[task.mode]
        setup = Setup("minor" if any(run.machine == machine for run in runs) else "none")
        runs.append(Placement(id=name, machine=machine, setup=setup, segments=(Segment(task.start, task.end, crew),)))
    return checked(problem, Schedule(measure(problem, runs), tuple(runs)))


def cp_sat(script: Path, path: Path, seconds: float, threads: int) -> Kpis | None:
    """Run a CP-SAT model from the `edd` schedule. None if it cannot model the problem, or finds no plan."""
    with tempfile.TemporaryDirectory() as scratch:
        pharmsched("solve", path, "--strategy", "edd", "--out", scratch)
        problem, out = read_plan_folder(Path(scratch))[0], Path(scratch, "peer.json")
        options = ["--threads", threads, "--hint", Path(scratch, "schedule.json"), "--out", out]
        result = subprocess.run([sys.executable, *map(str, [script, path, seconds, *options])], capture_output=True)
        if result.returncode == 2:
            return None
        result.check_returncode()
        return checked(problem, read_schedule_file(out)) if "makespan" in json.loads(result.stdout) else None
