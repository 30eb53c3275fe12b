"""What a worker takes from the machine that it runs on."""

import os
from collections.abc import MutableMapping

from solvers.errors import InputError

MAX_SLOTS = 512

_THREAD_POOLS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_CELERY_SETTINGS = ("CELERY_", "KOMBU_", "FORKED_BY_MULTIPROCESSING", "REMAP_SIGTERM")


def slot_count(wanted: int | None) -> int:
    """The checked number of slots. By default there is one for each core that this process may use."""
    if wanted is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, MAX_SLOTS)
    if not 1 <= wanted <= MAX_SLOTS:
        raise InputError(f"The number of workers must be from 1 to {MAX_SLOTS}, not {wanted}.")
    return wanted


def isolate(environment: MutableMapping[str, str]) -> None:
    """Removes Celery's settings from the environment, and limits numeric libraries to one thread.

    Call it before importing Celery or numpy. Another project's CELERY_BROKER_URL would override our own.
    """
    for name in [name for name in environment if name.startswith(_CELERY_SETTINGS)]:
        del environment[name]
    environment.update(dict.fromkeys(_THREAD_POOLS, "1"))
    environment["PYTHONSAFEPATH"] = "1"  # or a spawned child would import from the current folder
