"""Loads the compiled kernel for edits. That takes seconds, so the server answers other requests meanwhile."""

import gc
import logging
import threading
from functools import cache

_guard = threading.Lock()


def load_kernel() -> None:
    """Return when the kernel is loaded. Two threads must not load it at once."""
    with _guard:
        _load()


@cache
def _load() -> None:
    import orchestrator.workflows.edit.retiming  # noqa: F401
    from solvers.executor import warm_up

    warm_up(logging.getLogger(__name__).info, with_methods=False)
    gc.freeze()  # or each full collection walks all of numba
