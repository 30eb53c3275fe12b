"""Adds the rules of people to a random problem, each on its own or in any mixture."""

from random import Random

from msgspec.structs import replace

from solvers.model.problem import Choice, Option, Problem, Worker
from tests.random_problems import CALENDAR_END, LAST_SHIFT_PER_STEP

PEOPLE_RULES = ("cleans", "crew", "faster_setups", "dated_skills", "choices", "margin")


def with_people(problem: Problem, seed: int, rules: tuple[str, ...] = PEOPLE_RULES) -> Problem:
    """The problem with all of these rules. If it had a valid plan, it still has one.

    It gets two further workers, who can do anything once the ragged part of the calendars is over.
    """
    names = tuple(machine.id for machine in problem.machines)
    end = CALENDAR_END + LAST_SHIFT_PER_STEP * sum(1 for _ in problem.operations()) + 1
    problem = replace(
        problem, workers=(*problem.workers, *(Worker(f"X{n}", names, ((CALENDAR_END, end),)) for n in "01"))
    )
    for rule in sorted(rules, key=PEOPLE_RULES.index):
        problem = getattr(_Draw(f"{seed} {rule}"), rule)(problem)
    return problem


class _Draw(Random):
    """Each method that is named after a rule adds it."""

    def stretches(self):
        starts = [5 * self.randint(-4, 120) for _ in range(self.randint(1, 2))]
        return tuple((start, start + 5 * self.randint(1, 60)) for start in starts)

    def some_of(self, items):
        return tuple(item for item in items if self.random() < 0.5)

    def workers(self, problem, fields):
        changed = (replace(w, **fields(w)) if self.random() < 0.7 else w for w in problem.workers[:-2])
        return replace(problem, workers=(*changed, *problem.workers[-2:]))

    def cleans(self, problem):
        return self.workers(problem, lambda _: {"cleans": self.some_of(machine.id for machine in problem.machines)})

    def crew(self, problem):
        def changed(job):
            steps = (replace(op, crew=self.choice((None, None, 0, 1, 2))) for op in job.operations)
            return replace(job, operations=tuple(steps))

        return replace(problem, jobs=tuple(map(changed, problem.jobs)))

    def faster_setups(self, problem):
        def percents(machine):
            return {str(machine.setup_crew + more): self.choice((33, 50, 60, 100)) for more in self.some_of((1, 2))}

        return replace(problem, machines=tuple(replace(m, setup_percent_by_crew=percents(m)) for m in problem.machines))

    def dated_skills(self, problem):
        def fields(worker):
            runs, cleans = (self.some_of(worker.skills(cleaning)) for cleaning in (False, True))
            return {
                "runs_during": {name: self.stretches() for name in runs},
                "cleans_during": {name: self.stretches() for name in cleans},
            }

        return self.workers(problem, fields)

    def choices(self, problem):
        def option(name):
            shifts = {worker.id: self.stretches() for worker in self.some_of(problem.workers)}
            opens = {machine.id: self.stretches() for machine in self.some_of(problem.machines)}
            return Option(name, self.choice((0, 10, 25)), shifts, opens)

        def choice(number):
            options = [Option("no") if self.random() < 0.6 else option("early"), option("late"), option("night")]
            if number and self.random() < 0.5:
                options[1] = replace(options[1], excludes={f"C{number - 1}": ("late", "night")})
            return Choice(f"C{number}", tuple(options))

        return replace(problem, choices=tuple(map(choice, range(self.randint(1, 3)))))

    def margin(self, problem):
        return replace(problem, margin=self.choice((5, 60, 300)))
