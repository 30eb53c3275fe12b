"""Named bundles of arrays and numbers that compiled code receives as a single pointer.

numba passes a named tuple by value, seven words for each array, and counts references to every one.
With dozens of arrays that dominates both the hot loop and the compile time.

Compiled code sees an array as a bare pointer: no length, no slices, no negative indices, no bounds checks.
With NUMBA_DISABLE_JIT=1 the same code runs on the numpy arrays, which do check.
"""

from typing import Any, ClassVar, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_PLAIN_TYPES = {
    int: types.int64,
    float: types.float64,
    bool: types.boolean,
    Ints: types.CPointer(types.int64),
    Floats: types.CPointer(types.float64),
}
_CELL = ir.IntType(64)


def numba_type(annotation: Any) -> Any:
    return _PLAIN_TYPES.get(annotation) or annotation._numba_type_


class Bundle:
    """Subclasses annotate their fields: int, float, Ints, Floats or another Bundle. Numbers start at zero."""

    _numba_type_: ClassVar[Any]
    _fields: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        cls._fields = {name: kind for name, kind in get_type_hints(cls).items() if not name.startswith("_")}
        cls._numba_type_ = _BundleType(cls.__name__, {name: numba_type(kind) for name, kind in cls._fields.items()})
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
    return np.zeros(size, np.int64)


class _BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"Bundle[{name}]")


@register_model(_BundleType)
class _BundleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle_type: _BundleType) -> None:
        super().__init__(manager, bundle_type, _CELL.as_pointer())


@infer_getattr
class _BundleFields(AttributeTemplate):  # type: ignore[misc]
    key = _BundleType

    def generic_resolve(self, bundle_type: _BundleType, name: str) -> Any:
        return bundle_type.fields.get(name)


def _field_pointer(context: Any, builder: Any, bundle_type: _BundleType, bundle: Any, name: str) -> Any:
    cell = builder.gep(bundle, [_CELL(list(bundle_type.fields).index(name))], inbounds=True)
    return builder.bitcast(cell, context.get_value_type(bundle_type.fields[name]).as_pointer())


@lower_getattr_generic(_BundleType)  # type: ignore[untyped-decorator]
def _load_field(context: Any, builder: Any, bundle_type: _BundleType, bundle: Any, name: str) -> Any:
    value = builder.load(_field_pointer(context, builder, bundle_type, bundle, name))
    if not isinstance(bundle_type.fields[name], types.Number):
        # Compiled code never rebinds an array, so the optimiser may keep its address in a register.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_setattr_generic(_BundleType)  # type: ignore[untyped-decorator]
def _store_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    bundle_type, value_type = signature.args
    value = context.cast(builder, args[1], value_type, bundle_type.fields[name])
    builder.store(value, _field_pointer(context, builder, bundle_type, args[0], name))


@unbox(_BundleType)  # type: ignore[untyped-decorator]
def _unbox_bundle(bundle_type: _BundleType, bundle: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(bundle, "_address")
    pointer = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _CELL.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)
