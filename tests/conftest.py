import asyncio
from collections.abc import Iterator

import pytest

from orchestrator.cluster.connect import open_cluster
from orchestrator.cluster.embedded import start_embedded
from orchestrator.cluster.timeouts import Timeouts
from solvers.executor import warm_up


@pytest.fixture(autouse=True, scope="session")
def _no_outside_broker() -> Iterator[None]:
    """A developer's own cluster must not receive the tests' runs."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PHARMSCHED_BROKER", raising=False)
        yield


@pytest.fixture(scope="session")
def broker() -> Iterator[str]:
    """The URL of a real server with a real worker of two slots, ready for tasks."""

    async def wait_for_workers(embedded) -> None:
        async with open_cluster(embedded.url, None, print, Timeouts(grace=60)) as cluster:
            ready = asyncio.ensure_future(cluster.ready())
            while not ready.done():
                embedded.check()
                await asyncio.wait([ready], timeout=0.1)
            ready.result()

    with start_embedded(2) as embedded:
        asyncio.run(wait_for_workers(embedded))
        yield embedded.url


@pytest.fixture(autouse=True, scope="session")
def _kernel() -> None:
    """Compile first, so that no test's time-out has to allow for it."""
    warm_up(print)
