"""Named bundles of arrays and numbers that compiled code receives as a single pointer.

numba passes a named tuple by value, seven words for each array, and counts references to every one.
With dozens of arrays that dominates both the hot loop and the compile time.

Compiled code sees an array as a bare pointer: no length, no slices, no negative indices, no bounds checks.
With NUMBA_DISABLE_JIT=1 the same code runs on the numpy arrays, which do check.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import Any, ClassVar, Self, get_type_hints

import numpy as np
from numba import types
from numpy.typing import NDArray

from solvers.kernel.compiler.lowering import ArrayType, BundleType

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_PLAIN_TYPES = {
    int: types.int64,
    float: types.float64,
    bool: types.boolean,
    Ints: ArrayType(types.int64),
    Floats: ArrayType(types.float64),
}


def offsets(sizes: Iterable[int]) -> list[int]:
    """Where each of several lists begins if they are laid end to end, and where the last one ends."""
    return list(accumulate(sizes, initial=0))


def end_to_end(name: str, lists: Sequence[Sequence[int]]) -> dict[str, list[int]]:
    """Lists of varying length as two fields: their entries, and where each one begins."""
    return {name: list(chain.from_iterable(lists)), f"{name}_from": offsets(map(len, lists))}


def numba_type(annotation: Any) -> Any:
    """The numba type for the annotation of a field or an argument."""
    return _PLAIN_TYPES.get(annotation) or annotation._numba_type_


class Bundle:
    """A record of arrays and numbers that Python and compiled code share.

    Subclasses annotate their fields: int, float, Ints, Floats or another Bundle. Numbers start at zero.
    """

    _numba_type_: ClassVar[Any]
    _fields: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        cls._fields = {name: kind for name, kind in get_type_hints(cls).items() if not name.startswith("_")}
        cls._numba_type_ = BundleType(cls.__name__, {name: numba_type(kind) for name, kind in cls._fields.items()})
        for cell, (name, kind) in enumerate(cls._fields.items()):
            setattr(cls, name, _number(cell, kind) if kind in (int, float) else _reference(cell, name, kind))

    def __init__(self, **values: Any) -> None:
        self._cells = np.zeros(len(self._fields), np.int64)
        self._address = self._cells.ctypes.data
        self._held: dict[str, Any] = {}
        missing = [name for name, kind in self._fields.items() if kind not in (int, float) and name not in values]
        if missing or values.keys() - self._fields.keys():
            raise TypeError(f"{type(self).__name__} lacks {missing} or has no {values.keys() - self._fields.keys()}")
        for name, value in values.items():
            setattr(self, name, value)

    def changed(self, **values: Any) -> Self:
        """A bundle that shares all other fields with this one."""
        return type(self)(**{name: getattr(self, name) for name in self._fields} | values)


def _number(cell: int, kind: type) -> property:
    def read(self: Bundle) -> Any:
        return self._cells.view(kind).item(cell)

    def write(self: Bundle, value: float) -> None:
        self._cells.view(kind)[cell] = value

    return property(read, write)


def _reference(cell: int, name: str, kind: Any) -> property:
    def write(self: Bundle, value: Any) -> None:
        if kind in (Ints, Floats):
            value = np.ascontiguousarray(value, np.int64 if kind == Ints else np.float64)
        self._held[name] = value
        self._cells[cell] = value._address if isinstance(value, Bundle) else value.ctypes.data

    return property(lambda self: self._held[name], write)


def zeros(size: int) -> Ints:
    """An array of zeros of the kernel's integer type."""
    return np.zeros(size, np.int64)
