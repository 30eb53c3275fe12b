"""The solvers that pharmsched is compared with. Their schedules pass the same checker."""

import heapq
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common import pharmsched
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.inputs.schedule_file import read_schedule_file
from solvers.checker import check, measure
from solvers.model.problem import Problem
from solvers.model.schedule import Kpis, Placement, Schedule, Segment, Setup


def checked(problem: Problem, schedule: Schedule) -> Kpis:
    """The KPIs of a schedule. Exits if the checker refuses it."""
    if broken := check(problem, schedule):
        raise SystemExit("\n".join(broken[:10]))
    return schedule.kpis


def pyjobshop(problem: Problem, seconds: float, threads: int) -> Kpis:
    """The KPIs of PyJobShop's schedule for a job shop, flexible or with operators who can each run every machine."""
    from pyjobshop import Model

    model = Model()
    machines = {machine.id: model.add_machine() for machine in problem.machines}
    operators = [model.add_renewable(len(problem.workers))] if problem.workers else []
    tasks = {}
    modes = []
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
    free = sorted((0, worker.id) for worker in problem.workers)
    runs = []
    for task in sorted(found, key=lambda task: task.start):
        crew = (heapq.heapreplace(free, (task.end, free[0][1]))[1],) if free else ()
        name, machine = modes[task.mode]
        setup = Setup("minor" if any(run.machine == machine for run in runs) else "none")
        runs.append(Placement(id=name, machine=machine, setup=setup, segments=(Segment(task.start, task.end, crew),)))
    return checked(problem, Schedule(measure(problem, runs), tuple(runs)))


def cp_sat(script: Path, path: Path, seconds: float, threads: int) -> Kpis | str:
    """Run a CP-SAT model from the `edd` schedule, or from `mjs` if that misses a deadline."""
    with tempfile.TemporaryDirectory() as scratch:
        for rule in ("edd", "mjs"):
            pharmsched("solve", path, "--strategy", rule, "--out", scratch)
            problem, start = read_plan_folder(Path(scratch))
            if not start.kpis.overrun:
                break
        out = Path(scratch, "peer.json")
        options = ["--threads", threads, "--hint", Path(scratch, "schedule.json"), "--out", out]
        result = subprocess.run([sys.executable, *map(str, [script, path, seconds, *options])], capture_output=True)
        if result.returncode == 2:
            return "not modelled"
        result.check_returncode()
        return checked(problem, read_schedule_file(out)) if "makespan" in json.loads(result.stdout) else "no plan"
