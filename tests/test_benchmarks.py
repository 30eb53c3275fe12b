"""No test runs the benchmarks, so a change of the source could break them unseen."""

import pkgutil
from importlib import import_module

import pytest

import benchmarks


@pytest.mark.parametrize("name", [module.name for module in pkgutil.walk_packages(benchmarks.__path__, "benchmarks.")])
def test_each_benchmark_finds_what_it_imports(name):
    assert import_module(name).__doc__
