"""A production scheduler for pharmaceutical plants: all that the `pharmsched` command does, as functions.

    import pharmsched

    plan = pharmsched.solve(pharmsched.example_plant(lots=10), time_limit=5)
    print(plan.schedule.kpis)
    pharmsched.write_plan(plan, "plan")

The names in `__all__` keep working from release to release; nothing else is public.
"""

from pharmsched._shadowing import require_unshadowed as _require_unshadowed

_require_unshadowed()

from orchestrator.api import *  # noqa: E402, F403
from orchestrator.api import __all__ as __all__  # noqa: E402
