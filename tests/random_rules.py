"""Adds the rules of cleaning validation and equipment to a random problem, each on its own or in any mixture."""

from random import Random

from msgspec.structs import replace

from solvers.model.precedence import predecessors, topological_order
from solvers.model.problem import CampaignLimit, Lag, Maintenance, Material, Problem, Receipt
from tests.random_problems import FAMILIES, random_problem

EVENTS = ("start", "end")


class _Draw(Random):
    """Each public method adds one rule. Times are on a grid of 5 minutes, so that events often coincide."""

    def time(self, least, most):
        return 5 * self.randint(least // 5, most // 5)

    def maybe(self, value, chance=0.6):
        return value if self.random() < chance else None

    def machines(self, problem, fields):
        changed = (replace(m, **fields(m)) if self.random() < 0.75 else m for m in problem.machines)
        return replace(problem, machines=tuple(changed))

    def dirty_holds(self, problem):
        return self.machines(problem, lambda _: {"max_dirty_hold": self.time(0, 120), "last_used": -self.time(0, 60)})

    def clean_holds(self, problem):
        def fields(_):
            reclean = self.maybe(self.time(0, 25))
            return {"max_clean_hold": self.time(0, 90), "reclean": reclean, "last_used": -self.time(0, 60)}

        return self.machines(problem, fields)

    def campaign_minutes(self, problem):
        return self.machines(
            problem, lambda _: {"max_campaign_minutes": self.time(20, 250), "campaign_began": -self.time(0, 90)}
        )

    def campaign_limits(self, problem):
        def limit():
            return CampaignLimit(self.maybe(self.randint(1, 3)), self.maybe(self.time(20, 250)))

        return self.machines(problem, lambda _: {"campaign_limits": {f: limit() for f in self.sample(FAMILIES, 2)}})

    def bans(self, problem):
        def fields(_):
            pairs = (self.sample(FAMILIES, 2) for _ in range(self.randint(1, 2)))
            return {"banned": {before: (after,) for before, after in pairs}}

        return self.machines(problem, fields)

    def rooms(self, problem):
        return self.machines(problem, lambda _: {"room": self.choice(("suite", "suite", "booth"))})

    def loads(self, problem):
        problem = self.machines(problem, lambda _: {"capacity": self.choice((2, 2.5, 4))})
        return _with_steps(problem, {op.id: {"size": self.choice((1, 1, 0.5, 2))} for _, op in problem.operations()})

    def maintenance(self, problem):
        def fields(machine):
            starts = [self.choice((0, self.time(0, 400))) for _ in range(self.randint(1, 2))]
            crews = (0, machine.setup_crew)
            tasks = (
                Maintenance(f"{machine.id}-service{n}", self.time(5, 50), start + self.time(50, 700), start, crew)
                for n, (start, crew) in enumerate((start, self.choice(crews)) for start in starts)
            )
            return {"maintenance": tuple(tasks)}

        return self.machines(problem, fields)

    def lags(self, problem):
        """Each lag counts from an operation that could come first anyway, so there is no circle."""
        steps = _in_order(problem)
        changes = {}
        for place, op in enumerate(steps):
            if place and self.random() < 0.4:
                others = [self.choice(op.after or [self.choice(steps[:place]).id]), self.choice(steps[:place]).id]
                lags = tuple(self.lag(other, 0) for other in others[: self.choice((1, 1, 2))])
                after = op.after if self.random() < 0.5 else tuple(name for name in op.after if name not in others)
                changes[op.id] = {"lags": (*op.lags, *lags), "after": after}
        return _with_steps(problem, changes)

    def backward_lags(self, problem):
        """Lags with a negative `min`, from any other operation. They may close a circle."""
        steps = _in_order(problem)
        pairs = (self.sample(steps, 2) for _ in range(len(steps) // 3))
        return _with_steps(problem, {op.id: {"lags": (*op.lags, self.lag(other.id, -400))} for op, other in pairs})

    def lag(self, other, offset):
        least = offset + self.choice((0, self.time(0, 60)))
        most = self.maybe(max(0, least) + self.time(0, 240), 0.4)
        return Lag(other, self.choice(EVENTS), self.choice(EVENTS), least, most)

    def same_machine(self, problem):
        """The operation gets the machines of the other, so that each group has some in common."""
        steps = _in_order(problem)
        options = {op.id: op.times for op in steps}
        changes = {}
        for place, op in enumerate(steps):
            if place and op.pinned_machine is None and self.random() < 0.3:
                other = self.choice(op.after or [self.choice(steps[:place]).id])
                options[op.id] = {name: self.time(5, 60) for name in options[other]} | op.times
                changes[op.id] = {"same_machine_as": other, "times": options[op.id]}
        return _with_steps(problem, changes)

    def expiry(self, problem):
        """A last receipt that never expires covers all that is taken."""
        takers = [op for _, op in problem.operations() if self.random() < 0.5]
        arrivals = (self.choice((0, self.time(-20, 400))) for _ in range(self.randint(1, 4)))
        receipts = [Receipt(at, self.choice((0.5, 1, 3)), max(0, at) + self.time(5, 300)) for at in arrivals]
        receipts.append(Receipt(self.time(200, 600), 2 * len(takers)))
        problem = replace(
            problem, materials=(*problem.materials, Material("enzyme", self.choice((0, 1)), (*receipts,)))
        )
        needs = {op.id: {"materials": op.materials | {"enzyme": self.choice((0.5, 1, 2))}} for op in takers}
        return _with_steps(problem, needs)


RULES = (
    *("dirty_holds", "clean_holds", "campaign_minutes", "campaign_limits", "bans", "rooms", "loads", "maintenance"),
    *("lags", "same_machine", "backward_lags", "expiry"),
)


def with_rules(problem: Problem, seed: int, rules: tuple[str, ...] = RULES) -> Problem:
    """The problem with all of these rules. Its fields are valid, but it may have no valid plan.

    What is drawn for one rule does not depend on which others are asked for.
    """
    for rule in sorted(rules, key=RULES.index):
        problem = getattr(_Draw(f"{seed} {rule}"), rule)(problem)
    return problem


def random_mixture(seed: int, rules: tuple[str, ...] = RULES, **sizes) -> Problem:
    """A `random_problem` of these sizes with some of the rules, and at least one."""
    random = Random(seed)
    return with_rules(random_problem(seed, **sizes), seed, tuple(random.sample(rules, random.randint(1, len(rules)))))


def _in_order(problem):
    steps = [op for _, op in problem.operations()]
    return [steps[number] for number in topological_order(predecessors(problem))]


def _with_steps(problem, changes):
    def changed(job):
        return replace(job, operations=tuple(replace(op, **changes.get(op.id, {})) for op in job.operations))

    return replace(problem, jobs=tuple(map(changed, problem.jobs)))
