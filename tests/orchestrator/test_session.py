import asyncio

import pytest

from orchestrator.files import DiskFailure
from orchestrator.session import Session
from solvers.errors import SystemFailure


@pytest.mark.parametrize(("failure", "expected"), [(SystemFailure, [True]), (DiskFailure, [])])
def test_the_best_plan_is_written_when_the_cluster_fails_but_not_when_the_disk_does(failure, expected):
    written = []

    async def search():
        raise failure("gone")

    async def write(cut_short):
        written.append(cut_short)

    with pytest.raises(failure):
        asyncio.run(Session(None, print).search_and_write(search(), write))
    assert written == expected
