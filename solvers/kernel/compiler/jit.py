"""Decorators for compiled functions. Each compiles once, on first use, for the types that it is annotated with."""

from collections.abc import Callable, Iterator
from functools import cached_property
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast, get_type_hints

from llvmlite.binding import add_symbol
from numba import config, types
from numba.core.registry import CPUDispatcher
from numba.extending import lower_builtin, type_callable

from solvers.kernel.compiler.bundle import numba_type
from solvers.kernel.compiler.cache import cache_folder
from solvers.kernel.compiler.code_file import CodeCache
from solvers.kernel.compiler.parallel import fill_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_ENTRIES: list[Any] = []


class _Annotated(CPUDispatcher):  # type: ignore[misc]
    """Left alone, numba would compile a copy for each literal argument."""

    def __init__(self, function: Any, **options: bool) -> None:
        # Without numba's runtime there is no allocation and no reference counting.
        usual = {
            "nopython": True,
            "_nrt": False,
            "error_model": "numpy",
            "no_cfunc_wrapper": True,
            "forceinline": False,
        }
        self.argument_types = tuple(
            numba_type(kind) for name, kind in get_type_hints(function).items() if name != "return"
        )
        super().__init__(function, targetoptions=usual | options)

    def compile(self, sig: Any = None) -> Any:
        if self.overloads:
            return self.get_overload(self.argument_types)
        for callee in self.cached_callees:
            if isinstance(callee, _Shared):  # its name must be bound, even if this function comes from the cache
                callee.compile()
        compiled = super().compile(self.argument_types)
        self.disable_compile()
        return compiled

    def needs_compiling(self) -> bool:
        """Whether this entry is neither loaded, nor in the cache, undamaged and for this processor."""
        return not self.overloads and not self._cache.holds(self.argument_types, self.targetctx)

    @cached_property
    def cached_callees(self) -> list[Any]:
        """The entries and shared functions that this one may call, directly or through others."""
        reached = [self]
        for caller in reached:
            reached += [callee for callee in caller.callees if callee not in reached]
        return [callee for callee in reached[1:] if callee in _ENTRIES]

    @cached_property
    def callees(self) -> list[Any]:
        """The compiled functions that this one names: as globals, in its closure, or as attributes of modules."""
        function = self.py_func
        names = list(_names_in(function.__code__))
        values = [function.__globals__.get(name) for name in names]
        values += [cell.cell_contents for cell in function.__closure__ or ()]
        modules = set()
        for value in values:
            if isinstance(value, ModuleType) and value not in modules:
                modules.add(value)
                values += [vars(value).get(name) for name in names]
        return list(dict.fromkeys(value for value in values if isinstance(value, _Annotated)))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


class _Shared(_Annotated):
    """Compiled callers see a C function by this name, which is bound as soon as it is compiled or loaded."""

    @property
    def _numba_type_(self) -> Any:
        return types.ExternalFunction(f"pharmsched_{self.py_func.__name__}", types.none(*self.argument_types))

    def add_overload(self, compiled: Any) -> None:
        super().add_overload(compiled)
        address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name)
        add_symbol(self._numba_type_.symbol, address)


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return function if config.DISABLE_JIT else cast(Function, _Annotated(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """Like `kernel`, for a step of a hot loop."""
    if config.DISABLE_JIT:
        return function
    return cast(Function, _Annotated(function, no_cpython_wrapper=True, forceinline=True))


def entry(function: Function) -> Function:
    """Compile a function that Python may call too, and keep it in the cache."""
    return function if config.DISABLE_JIT else cast(Function, _cached(_Annotated(function)))


def shared(function: Function) -> Function:
    """Like `entry`, for a large function that returns nothing. Otherwise each caller compiles its own copy of it."""
    return function if config.DISABLE_JIT else cast(Function, _cached(_Shared(function, no_cfunc_wrapper=False)))


def _cached(dispatcher: Any) -> Any:
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder())
    try:
        dispatcher._cache = CodeCache(dispatcher.py_func, cache_folder())
    finally:
        config.CACHE_DIR = usual
    _ENTRIES.append(dispatcher)
    return dispatcher


def count_bits(word: int) -> int:
    """The number of bits that are set. In compiled code it is one instruction."""
    return int(word).bit_count()


@lower_builtin(count_bits, types.int64)  # type: ignore[untyped-decorator]
def _count_bits_in_one_instruction(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.ctpop(args[0])


type_callable(count_bits)(lambda context: lambda word: types.int64)


def needs_compiling() -> bool:
    """Whether any entry that has been imported is missing from the cache."""
    return any(dispatcher.needs_compiling() for dispatcher in _ENTRIES)


def cache_entries() -> None:
    """See that every entry that has been imported is in the cache. Processes that do so at once share the work."""
    fill_cache(_ENTRIES, cache_folder())


def load_entries() -> None:
    """Load every entry that has been imported from the cache, or compile it if it is not there."""
    for dispatcher in _ENTRIES:
        dispatcher.compile()
