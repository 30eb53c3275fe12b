"""Filling the cache of compiled code, with the work divided among the processes that share it.

The unit of work is a module. A process claims one by a file lock, which ends with the process. So what a killed process
had claimed is taken by the next.
"""

import fcntl
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

_POLL_SECONDS = 0.05


def fill_cache(entries: Iterable[Any], folder: Path) -> None:
    """Return when all these functions are in the cache, having compiled those that no other process took."""
    modules: dict[str, list[Any]] = {}
    for function in entries:
        modules.setdefault(function.py_func.__module__, []).append(function)
    needs = {
        module: {callee.py_func.__module__ for function in functions for callee in function.cached_callees} - {module}
        for module, functions in modules.items()
    }
    # What many wait for goes first, so that nobody is left idle.
    left = sorted(modules, key=lambda module: -sum(module in needed for needed in needs.values()))
    while left := [module for module in left if any(one.needs_compiling() for one in modules[module])]:
        ready = [module for module in left if needs[module].isdisjoint(left)]
        if not any(_compile_if_free(folder, module, modules[module]) for module in ready or left):
            time.sleep(_POLL_SECONDS)


def _compile_if_free(folder: Path, module: str, functions: list[Any]) -> bool:
    """Cache a module's functions. Return False if another process is at it."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # the cache may be deleted at any time
    with (folder / f"{module}.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        for function in functions:
            function.compile()
    return True
