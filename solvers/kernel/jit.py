"""Decorators for compiled functions. Each compiles once, on first use, for the types that it is annotated with."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast, get_type_hints

from numba import config, types
from numba.core.registry import CPUDispatcher
from numba.extending import lower_builtin, type_callable

from solvers.kernel.bundle import numba_type
from solvers.kernel.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_ENTRIES: list[Any] = []


class _Annotated(CPUDispatcher):  # type: ignore[misc]
    """Left alone, numba would compile a copy for each literal argument."""

    @cached_property
    def argument_types(self) -> tuple[Any, ...]:
        return tuple(numba_type(kind) for name, kind in get_type_hints(self.py_func).items() if name != "return")

    def compile(self, sig: Any = None) -> Any:
        return super().compile(self.argument_types)


def _compiled(function: Function, **options: bool) -> Any:
    # Without numba's runtime there is no allocation and no reference counting.
    common = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "forceinline": False}
    return _Annotated(function, targetoptions=common | options)


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return function if config.DISABLE_JIT else cast(Function, _compiled(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """Like `kernel`, for a step of a hot loop."""
    if config.DISABLE_JIT:
        return function
    return cast(Function, _compiled(function, no_cpython_wrapper=True, forceinline=True))


def entry(function: Function) -> Function:
    """Compile a function that Python may call too, and keep it in the cache."""
    if config.DISABLE_JIT:
        return function
    dispatcher = _compiled(function)
    usual, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        dispatcher.enable_caching()
    finally:
        config.CACHE_DIR = usual
    _ENTRIES.append(dispatcher)
    return cast(Function, dispatcher)


def count_bits(word: int) -> int:
    return int(word).bit_count()


@lower_builtin(count_bits, types.int64)  # type: ignore[untyped-decorator]
def _count_bits_in_one_instruction(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.ctpop(args[0])


type_callable(count_bits)(lambda context: lambda word: types.int64)


def compile_entries() -> None:
    """Compile, or load from the cache, every entry that has been imported."""
    for dispatcher in _ENTRIES:
        dispatcher.compile()
        dispatcher.disable_compile()
