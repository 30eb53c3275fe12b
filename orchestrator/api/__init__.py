"""The public Python API, which the package `pharmsched` exports too.

The names in `__all__` keep working from release to release; nothing else is public.
"""

from orchestrator.api.chances import chances
from orchestrator.api.plans import (
    ExplainResult,
    adherence,
    check,
    explain,
    load_plan,
    load_problem,
    load_schedule,
    write_plan,
)
from orchestrator.api.searches import promise, replan, resume, scenarios, solve, tune
from orchestrator.caller import ProgressReport
from orchestrator.example import example_plant
from orchestrator.inputs.actuals import Actual
from orchestrator.metrics.monitor import Reporting
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.plan_diff import Changes, Move, OtherOption, Outlook, Slip
from orchestrator.planning.progress import Milestone
from orchestrator.planning.robustness import Expectation, Robustness
from orchestrator.planning.shifts.points import CostPoint
from orchestrator.planning.steadiness import MovePricing
from orchestrator.workflows.adherence.biases import Bias, Correction
from orchestrator.workflows.adherence.review import Punctuality, Spread
from orchestrator.workflows.adherence.run import AdherenceResult
from orchestrator.workflows.adherence.runs import RecipeKey, ReportedRun
from orchestrator.workflows.chances import ChancesResult
from orchestrator.workflows.promise.answers import Answer, OrderDelay
from orchestrator.workflows.promise.run import PromiseResult
from orchestrator.workflows.scenarios.chances import OrderChance
from orchestrator.workflows.scenarios.comparison import ChangedOrder
from orchestrator.workflows.scenarios.results import ScenarioRanking, ScenarioResult
from orchestrator.workflows.tune.run import TuningResult
from solvers.analysis.bins import Stay, Traffic
from solvers.analysis.explain.explanation import Explanation, Holder, Step
from solvers.analysis.kpis import Figures, Summary
from solvers.analysis.shortages import Shortage
from solvers.errors import InputError, PharmschedError, SystemFailure
from solvers.model.params import MoveMix, Params
from solvers.model.problem import (
    Buffer,
    CampaignLimit,
    Choice,
    Clean,
    History,
    InitialState,
    Job,
    Lag,
    Machine,
    Maintenance,
    Material,
    Operation,
    Option,
    Postponed,
    Prepared,
    Problem,
    Receipt,
    Tool,
    ToolDowntime,
    Worker,
)
from solvers.model.reference import Reference
from solvers.model.schedule import Kpis, Placement, Schedule, Segment, Setup

__all__ = [
    "Actual",
    "AdherenceResult",
    "Answer",
    "Bias",
    "Buffer",
    "CampaignLimit",
    "ChancesResult",
    "ChangedOrder",
    "Changes",
    "Choice",
    "Clean",
    "Correction",
    "CostPoint",
    "Expectation",
    "ExplainResult",
    "Explanation",
    "Figures",
    "History",
    "Holder",
    "InitialState",
    "InputError",
    "Job",
    "Kpis",
    "Lag",
    "Machine",
    "Maintenance",
    "Material",
    "Milestone",
    "Move",
    "MoveMix",
    "MovePricing",
    "Operation",
    "Option",
    "Options",
    "OrderChance",
    "OrderDelay",
    "OtherOption",
    "Outlook",
    "Params",
    "PharmschedError",
    "Placement",
    "Plan",
    "Postponed",
    "Prepared",
    "Problem",
    "ProgressReport",
    "PromiseResult",
    "Punctuality",
    "Receipt",
    "RecipeKey",
    "Reference",
    "ReportedRun",
    "Reporting",
    "Robustness",
    "ScenarioRanking",
    "ScenarioResult",
    "Schedule",
    "Segment",
    "Setup",
    "Shortage",
    "Slip",
    "Spread",
    "Stay",
    "Step",
    "Summary",
    "SystemFailure",
    "Tool",
    "ToolDowntime",
    "Traffic",
    "TuningResult",
    "Worker",
    "adherence",
    "chances",
    "check",
    "example_plant",
    "explain",
    "load_plan",
    "load_problem",
    "load_schedule",
    "promise",
    "replan",
    "resume",
    "scenarios",
    "solve",
    "tune",
    "write_plan",
]
