"""The arrays of a request or a reply, written as their differences from arrays that the reader already has.

The solutions of one message are much alike, and so are those of a reply and of its request. Each array is therefore
written against the most similar one before it, in the message or in the request. Nothing else is assumed of the reader,
so any worker can take any task. The differences are split into planes of one byte, and each plane is deflated.
"""

import zlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeVar

import numpy as np
from msgspec import Meta, Struct
from msgspec.structs import replace
from numpy.typing import NDArray

from solvers.model.limits import MAX_MACHINE_OPTIONS
from solvers.model.tasks import Request, Scored, SearchState, Solution

Holder = TypeVar("Holder", bound=Struct)
Numbers = NDArray[Any]

_MEMORY = "memory"
_ARRAY_FIELDS = frozenset((*Solution.__struct_fields__, _MEMORY))
_RAW_DEFLATE = -15


class Difference(Struct, frozen=True, array_like=True):
    """One array of a message.

    Attributes:
        size: How many numbers it has.
        base: Which of the earlier arrays of its field it is written against, if any.
        planes: For each byte of a number, that byte of all differences, deflated. Empty if all are 0.
    """

    size: Annotated[int, Meta(ge=0, le=MAX_MACHINE_OPTIONS)]
    base: Annotated[int, Meta(ge=0)] | None
    planes: tuple[bytes, ...]


def split(message: Holder, request: Request | None = None) -> tuple[Holder, tuple[Difference, ...]]:
    """A request or a reply with its arrays emptied, and their differences. A reply is given its request."""
    known = _arrays_of(request)
    differences = []

    def take(field: str, value: Any) -> Any:
        numbers = _numbers(field, value)
        differences.append(_difference(field, numbers, known[field]))
        known[field].append(numbers)
        return value[:0]

    return _with_arrays(message, take), tuple(differences)


def joined(message: Holder, differences: Sequence[Difference], request: Request | None = None) -> Holder:
    """What `split` was given. Raises ValueError if the differences do not fit the message and the request."""
    known = _arrays_of(request)
    left = list(reversed(differences))

    def give(field: str, _empty: Any) -> Any:
        numbers = _restored(field, left.pop(), known[field])
        known[field].append(numbers)
        return tuple(numbers.view("<f8").tolist()) if field == _MEMORY else numbers.tobytes()

    try:
        return _with_arrays(message, give)
    except (IndexError, zlib.error) as error:
        raise ValueError(f"an array cannot be restored: {error}") from None


def _with_arrays(holder: Holder, change: Callable[[str, Any], Any]) -> Holder:
    """A copy in which each array is what `change` makes of it."""
    fields = {}
    for field in holder.__struct_fields__:
        value = getattr(holder, field)
        if isinstance(value, Solution | Scored | SearchState):
            fields[field] = _with_arrays(value, change)
        elif field in _ARRAY_FIELDS and isinstance(holder, Solution | SearchState):
            fields[field] = change(field, value)
    return replace(holder, **fields)


def _arrays_of(request: Request | None) -> dict[str, list[Numbers]]:
    known: dict[str, list[Numbers]] = defaultdict(list)
    if request is not None:
        _with_arrays(request, lambda field, value: known[field].append(_numbers(field, value)))
    return known


def _numbers(field: str, value: Any) -> Numbers:
    """Floats count by their bits. Whole ones end in zeros, which fill planes that are not sent."""
    return np.array(value, "<f8").view("<i8") if field == _MEMORY else np.frombuffer(value, "<i4")


def _difference(field: str, numbers: Numbers, earlier: list[Numbers]) -> Difference:
    size = len(numbers)
    bases = [base for base, other in enumerate(earlier) if len(other) == size]
    for base in bases:
        if np.array_equal(earlier[base], numbers):
            return Difference(size, base, ())
    if field == "order":
        bases = [base for base in bases if _is_permutation(earlier[base]) and _is_permutation(numbers)]
    choices: dict[int | None, Numbers] = {None: _subtracted(field, numbers, None)}
    choices |= {base: _subtracted(field, numbers, earlier[base]) for base in bases}
    best = min(choices, key=lambda base: np.count_nonzero(choices[base].view(np.uint8)))
    planes = choices[best].view(np.uint8).reshape(size, numbers.itemsize).T
    return Difference(size, best, tuple(map(_deflated, np.ascontiguousarray(planes))))


def _restored(field: str, difference: Difference, earlier: list[Numbers]) -> Numbers:
    base = None if difference.base is None else earlier[difference.base]
    if base is not None and len(base) != difference.size:
        raise ValueError("an array is written against one of another size")
    if base is not None and not difference.planes:
        return base
    kind = np.dtype("<i8" if field == _MEMORY else "<i4")
    table = np.zeros((difference.size, kind.itemsize), np.uint8)
    for place, plane in enumerate(difference.planes):
        if plane:
            inflated = zlib.decompressobj(_RAW_DEFLATE).decompress(plane, difference.size + 1)
            table[:, place] = np.frombuffer(inflated, np.uint8).reshape(difference.size)
    return _added(field, table.view(kind).ravel(), base)


def _subtracted(field: str, numbers: Numbers, base: Numbers | None) -> Numbers:
    """Numbers that are mostly 0 or small, from which `_added` gets the array back."""
    if field == _MEMORY:
        return numbers if base is None else numbers ^ base
    if base is not None and field == "order":
        place = np.empty_like(base)
        place[base] = np.arange(len(base))
        steps = _steps(place[numbers])  # a stretch that only moved is a row of zeros
    elif base is not None:
        steps = numbers - base
    elif field == "option":
        steps = _steps(numbers)  # options are numbered on from one operation to the next
    else:
        return numbers
    signs_last: Numbers = (steps << 1) ^ (steps >> 31)  # so that small negative numbers have zero high bytes too
    return signs_last


def _added(field: str, numbers: Numbers, base: Numbers | None) -> Numbers:
    if field == _MEMORY:
        return numbers if base is None else numbers ^ base
    if base is None and field != "option":
        return numbers
    steps: Numbers = (numbers.view("<u4") >> 1).view("<i4") ^ -(numbers & 1)
    if base is None:
        return _summed(steps)
    return base[_summed(steps)] if field == "order" else base + steps


def _steps(numbers: Numbers) -> Numbers:
    """By how much each number is more than the successor of the one before."""
    steps = numbers - 1
    steps[1:] -= numbers[:-1]
    return steps


def _summed(steps: Numbers) -> Numbers:
    return np.cumsum(steps + 1, dtype="<i4")


def _is_permutation(numbers: Numbers) -> bool:
    return bool(numbers.min() == 0 and numbers.max() == len(numbers) - 1 and np.bincount(numbers).all())


def _deflated(plane: Numbers) -> bytes:
    if not plane.any():
        return b""
    deflater = zlib.compressobj(1, wbits=_RAW_DEFLATE, strategy=zlib.Z_RLE)
    return deflater.compress(plane.tobytes()) + deflater.flush()
