"""Run the compiled functions as plain Python, where any index outside an array raises, a negative one too.

Call `install` before any other module of the kernel is imported, in a process with NUMBA_DISABLE_JIT=1.
"""

from functools import wraps

import numpy as np

from solvers.kernel.compiler import bundle, jit

_running = []  # the compiled functions that Python has called


class _Pointer:
    """An array as compiled code sees it: no length, no slices, and no indices from the end."""

    __slots__ = ("_cells",)

    def __init__(self, array):
        self._cells = memoryview(array)

    def __getitem__(self, index):
        if index < 0:
            raise IndexError(index)
        return self._cells[index]

    def __setitem__(self, index, value):
        if index < 0:
            raise IndexError(index)
        self._cells[index] = value


def _entry(function):
    @wraps(function)
    def call(*arguments):
        _running.append(function)
        try:
            return function(*arguments)
        finally:
            _running.pop()

    return call


def install():
    usual = bundle._reference

    def reference(cell, name, kind):
        plain = usual(cell, name, kind)
        pointer = f"_pointer_to_{name}"

        def read(self):
            return getattr(self, pointer) if _running else plain.fget(self)

        def write(self, value):
            plain.fset(self, value)
            held = plain.fget(self)
            setattr(self, pointer, _Pointer(held) if isinstance(held, np.ndarray) else held)

        return property(read, write)

    bundle._reference = reference
    jit.entry = jit.shared = _entry
