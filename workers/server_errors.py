"""What an error of the server means: an outage that may pass, or a refusal that will not."""

import re

from redis import AuthenticationError, ConnectionError, ResponseError

# Keys of two hash slots. Any node of Redis Cluster refuses the command, and any other server answers 0.
CLUSTER_PROBE = ("EXISTS", "pharmsched:probe:a", "pharmsched:probe:b")
NO_REDIS_CLUSTER = "pharmsched does not support Redis Cluster. Use a single server, or Sentinel for failover"

_NOT_NOW = frozenset(
    {
        "BUSY",  # a script is running
        "LOADING",
        "MASTERDOWN",  # a replica with no primary
        "MISCONF",  # it cannot save to its disk
        "NOREPLICAS",
        "OOM",
        "READONLY",  # a replica
        "REDIRECT",  # likewise, in Valkey
        "TRYAGAIN",
        "UNBLOCKED",  # it became a replica during a blocking pop
    }
)
_OF_REDIS_CLUSTER = frozenset({"ASK", "CLUSTERDOWN", "CROSSSLOT", "MOVED"})
_CODE_IN_SCRIPT = re.compile(r"Error running script.*? -([A-Z]+) ")  # Redis 6 wraps it in an ERR


class PrimaryAway(ConnectionError):
    """An error that says that the sentinels know the primary, but that it is down. A failover may follow."""


def says_not_now(error: BaseException) -> bool:
    """Whether the server is there, but cannot serve for the moment."""
    return isinstance(error, PrimaryAway) or _code(error) in _NOT_NOW or "max number of clients reached" in str(error)


def is_refusal(error: BaseException) -> bool:
    """Whether waiting will not help: the login, the rights or the kind of server is wrong."""
    return isinstance(error, AuthenticationError | ResponseError) and not says_not_now(error)


def is_from_redis_cluster(error: BaseException) -> bool:
    """Whether only a node of Redis Cluster gives this error."""
    return _code(error) in _OF_REDIS_CLUSTER or "not allowed in cluster mode" in str(error)


def cause_of(error: BaseException) -> str:
    """The error in words for the user, with no full stop. It may hold a password."""
    text = str(error).rstrip(". ")
    if is_from_redis_cluster(error):
        return f"it is a node of a cluster, and {NO_REDIS_CLUSTER}"
    if re.search(r"unknown command .(EXISTS|SELECT|SET|TIME)\b", text, re.IGNORECASE):
        return f"{text.partition(',')[0]}. If it is a Sentinel, write redis+sentinel://HOST:PORT/NAME"
    code = _code(error)
    return f"{code} {text}" if code in _NOT_NOW and code not in text else text


def _code(error: BaseException) -> str | None:
    wrapped = _CODE_IN_SCRIPT.search(str(error))
    return wrapped[1] if wrapped else getattr(error, "status_code", None)
