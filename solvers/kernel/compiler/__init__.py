"""The set-up of numba: decorators, bundles of arrays, and the cache of compiled code."""
