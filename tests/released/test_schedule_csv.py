"""A program that reads the released schedule.csv finds its rows and columns in a replan's too."""

import csv
from collections import Counter

from tests.released.stored import copy_of, read_json, succeeds

RELEASED_COLUMNS = [
    *("department", "machine", "position", "order", "operation", "product", "family"),
    *("clean", "clean_start", "clean_end", "clean_crew", "start", "end", "minutes", "paused_minutes", "crew", "tools"),
    *("order_due", "order_finish", "order_late_minutes", "order_status", "start_minute", "end_minute"),
]


def test_a_replan_lists_every_step_with_the_released_columns_in_their_places(tmp_path):
    out = tmp_path / "new"
    succeeds("replan", copy_of("plan", tmp_path), "--now", 600, "--strategy", "edd", "--out", out)
    with (out / "schedule.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *cells = csv.reader(file)
    assert header[: len(RELEASED_COLUMNS)] == RELEASED_COLUMNS
    rows = [dict(zip(header, row, strict=True)) for row in cells]
    ends = {run["id"]: run["segments"][-1]["end"] for run in read_json(out / "schedule.json")["operations"]}
    assert sorted(row["operation"] for row in rows) == sorted(ends)
    done = {row["operation"] for row in rows if row["state"] == "done"}
    assert set() < done == {name for name, end in ends.items() if end <= 600} < set(ends)
    counted = Counter()
    for row in rows:
        counted[row["machine"]] += 1
        assert int(row["position"]) == counted[row["machine"]]
