"""Opens a cluster: the one at a broker URL, or else a private one. From there on, the two are the same."""

from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager

from orchestrator.cluster.client import Cluster
from orchestrator.cluster.embedded import start_embedded
from orchestrator.cluster.search_clock import timed_by
from orchestrator.cluster.timeouts import Timeouts
from workers.address import Address, parse_address
from workers.environment import slot_count


@asynccontextmanager
async def open_cluster(
    broker: str | None, workers: int | None, notify: Callable[[str], None], timeouts: Timeouts | None = None
) -> AsyncIterator[Cluster]:
    """Connects to the broker, or starts an embedded cluster of `workers` slots if there is none.

    It does not wait for the workers: await `Cluster.ready()` for that. Budgets made in the block run on its clock.
    """
    timeouts = timeouts or Timeouts()
    async with AsyncExitStack() as stack:
        if broker is None:
            embedded = stack.enter_context(start_embedded(slot_count(workers)))
            cluster = Cluster(Address(socket=str(embedded.socket)), notify, timeouts, embedded.check)
        else:
            cluster = Cluster(parse_address(broker), notify, timeouts)
        stack.enter_context(timed_by(cluster.search_clock))
        stack.push_async_callback(cluster.close)
        yield cluster
