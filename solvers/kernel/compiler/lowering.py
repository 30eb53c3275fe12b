"""Teach numba to read and write bundles. A bundle is a row of 64-bit cells: a number, or an address, in each."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_builtin, models, register_model, unbox

_CELL = ir.IntType(64)


class ArrayType(types.CPointer):  # type: ignore[misc]
    """A pointer that is known not to point into a bundle's own cells."""


register_model(ArrayType)(models.PointerModel)


def _apart(builder: Any, access: Any, kind: str) -> Any:
    """Tell the optimiser that memory of different kinds never overlaps, so that counters can stay in registers."""
    describe = builder.module.add_metadata
    own = describe([kind, describe(["pharmsched"]), _CELL(0)])
    access.set_metadata("tbaa", describe([own, own, _CELL(0)]))
    return access


@lower_builtin(operator.getitem, ArrayType, types.Integer)  # type: ignore[untyped-decorator]
def _load_element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _apart(builder, builder.load(builder.gep(args[0], [args[1]], inbounds=True)), "element")


@lower_builtin(operator.setitem, ArrayType, types.Integer, types.Any)  # type: ignore[untyped-decorator]
def _store_element(context: Any, builder: Any, signature: Any, args: Any) -> None:
    _apart(builder, builder.store(args[2], builder.gep(args[0], [args[1]], inbounds=True)), "element")


class BundleType(types.Type):  # type: ignore[misc]
    """The numba type of one subclass of Bundle."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        super().__init__(f"Bundle[{name}]")


@register_model(BundleType)
class _BundleModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle_type: BundleType) -> None:
        super().__init__(manager, bundle_type, _CELL.as_pointer())


@infer_getattr
class _BundleFields(AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def generic_resolve(self, bundle_type: BundleType, name: str) -> Any:
        return bundle_type.fields.get(name)


def _field_pointer(context: Any, builder: Any, bundle_type: BundleType, bundle: Any, name: str) -> Any:
    cell = builder.gep(bundle, [_CELL(list(bundle_type.fields).index(name))], inbounds=True)
    return builder.bitcast(cell, context.get_value_type(bundle_type.fields[name]).as_pointer())


@lower_getattr_generic(BundleType)  # type: ignore[untyped-decorator]
def _load_field(context: Any, builder: Any, bundle_type: BundleType, bundle: Any, name: str) -> Any:
    value = builder.load(_field_pointer(context, builder, bundle_type, bundle, name))
    if not isinstance(bundle_type.fields[name], types.Number):
        # Compiled code never rebinds an array, so the optimiser may keep its address in a register.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return _apart(builder, value, "field")


@lower_setattr_generic(BundleType)  # type: ignore[untyped-decorator]
def _store_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    bundle_type, value_type = signature.args
    value = context.cast(builder, args[1], value_type, bundle_type.fields[name])
    _apart(builder, builder.store(value, _field_pointer(context, builder, bundle_type, args[0], name)), "field")


@unbox(BundleType)  # type: ignore[untyped-decorator]
def _unbox_bundle(bundle_type: BundleType, bundle: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(bundle, "_address")
    pointer = c.builder.inttoptr(c.pyapi.long_as_longlong(address), _CELL.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)
