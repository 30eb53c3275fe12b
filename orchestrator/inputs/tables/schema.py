"""How a table is declared: a `Row` class whose fields are annotated with a `Column`."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, get_type_hints

from msgspec import NODEFAULT, Struct, structs

from orchestrator.inputs.tables.kinds import Kind


@dataclass(frozen=True)
class Column:
    """One column of an input table: what it holds, its help text, and the headers that it is known by."""

    kind: Kind
    help: str
    header: str = ""  # if it is not the field's name
    also: tuple[str, ...] = ()  # other headers that can mean nothing else
    unique: bool = False
    refers: str = ""  # "table.field" where each name must be found
    blank_if: tuple[str, ...] = ()  # a required cell may be empty if one of these fields is filled
    may_lack: bool = False  # and the whole column may be left out if such a field's column is there
    everyday: bool = False  # A plant may have a column of its own with this header, or with one like it.
    takes_star: bool = False  # `*` means any, so it marks no row of totals.
    # Taken from the field.
    field: str = ""
    required: bool = False
    default: Any = None


class Row(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A row of an input table. A subclass names its table, and says whether a plant must have it."""

    table: ClassVar[str]
    required: ClassVar[bool] = False
    everyday: ClassVar[bool] = False  # A plant may have a sheet of its own with this name.
    uses_notes: ClassVar[bool] = False  # The plant's own columns count for planning.

    row: int = 0  # as a spreadsheet numbers it; 0 if it comes from no file
    notes: dict[str, str] = {}  # the columns that are only carried along


@cache
def columns_of(row_type: type[Row]) -> tuple[Column, ...]:
    """A table's columns in order, each completed from the field that it annotates."""
    hints = get_type_hints(row_type, include_extras=True)
    return tuple(
        replace(
            column,
            header=column.header or field.name,
            field=field.name,
            required=field.required,
            default=column.kind.placeholder if field.default is NODEFAULT else field.default,
        )
        for field in structs.fields(row_type)
        for column in getattr(hints[field.name], "__metadata__", ())
    )
