"""How large a problem or a schedule in JSON may be, judged from its bytes before it is parsed."""

import re

from solvers.errors import InputError
from solvers.model import limits

# Each operation of a problem has the first key, and each of a schedule the second.
_OPERATION_KEYS = (re.compile(rb'"times"\s*:\s*\{'), re.compile(rb'"machine"\s*:'))
_KEY_OF_A_NUMBER = re.compile(rb'"\s*:\s*\d')
_OTHER_NUMBERS = 1.05  # a few are counted with the changeovers; validation has the exact count


class JsonSize:
    """The operations and changeovers in the part of a file that has been read."""

    def __init__(self) -> None:
        self._by_key = [0] * len(_OPERATION_KEYS)
        self._has_changeovers = False
        self._changeovers = 0

    @property
    def operations(self) -> int:
        """The operations so far."""
        return self._by_key[0] or self._by_key[1]

    @property
    def most_bytes(self) -> int:
        """The size that these operations and changeovers account for."""
        for_operations = limits.MAX_BYTES_PER_OPERATION * self.operations
        for_changeovers = limits.MAX_BYTES_PER_CHANGEOVER * self._changeovers
        return min(limits.MAX_FILE_BYTES + for_operations + for_changeovers, limits.MAX_JSON_BYTES)

    def count(self, chunk: bytes) -> None:
        """Count the next bytes. Raises InputError as soon as there are too many of either."""
        narrow = chunk.replace(b"\0", b"")
        found = [len(key.findall(narrow)) for key in _OPERATION_KEYS]
        self._by_key = [sum(both) for both in zip(self._by_key, found, strict=True)]
        self._has_changeovers |= b'"changeovers"' in narrow
        if self._has_changeovers and not any(found):
            self._changeovers += len(_KEY_OF_A_NUMBER.findall(narrow))
        if self.operations > limits.MAX_OPERATIONS:
            raise InputError(f"the file has more operations than the limit of {limits.MAX_OPERATIONS:,}")
        if self._changeovers > _OTHER_NUMBERS * limits.MAX_CHANGEOVERS:
            raise InputError(f"the file has more changeovers than the limit of {limits.MAX_CHANGEOVERS:,}")
