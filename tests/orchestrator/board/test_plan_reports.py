"""When the reports of an edited plan are written again."""

import threading
from contextlib import contextmanager

from orchestrator.board import plan_reports


class OnePlan:
    def __init__(self):
        self.lock = threading.Lock()
        self.waited_for = threading.Event()

    @contextmanager
    def held(self, name):
        self.waited_for.set()
        with self.lock:
            yield


def test_a_pause_that_ends_during_a_slow_edit_writes_no_reports(monkeypatch):
    monkeypatch.setattr(plan_reports, "QUIET_SECONDS", 0)
    plans = OnePlan()
    reports = plan_reports.PlanReports(plans, None)
    written = []
    monkeypatch.setattr(reports, "write", written.append)
    with plans.lock:
        reports.write_soon("plan")
        assert plans.waited_for.wait(30)
        reports.write_soon("plan", operations=1_000_000)
    reports.close()
    assert written == ["plan"]
