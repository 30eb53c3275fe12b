"""Asks Redis Sentinel which server is the primary now."""

from dataclasses import replace

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from workers.address import Address
from workers.server_errors import PrimaryAway, cause_of, is_refusal


def primary_of(address: Address, timeout: float) -> Address:
    """The address of the server to connect to. It blocks for `timeout` seconds on each sentinel that is silent.

    redis-py's own search gives one error for a wrong name, a wrong login and a failover, of which only the last passes.
    """
    if (sentinels := address.sentinels) is None:
        return address
    errors: list[Exception] = []
    for host, port in sentinels.hosts:
        try:
            with redis.Redis(host, port, retry=Retry(NoBackoff(), 0), **address.sentinel_options(timeout)) as sentinel:
                primaries = sentinel.sentinel_masters()
        except (redis.RedisError, OSError) as error:
            kind = redis.ResponseError if is_refusal(error) else redis.ConnectionError
            hint = ". Give its login in sentinel_password_file" if isinstance(error, redis.AuthenticationError) else ""
            errors.append(kind(f"no answer from a sentinel at {host}:{port}: {cause_of(error)}{hint}"))
            continue
        if (primary := primaries.get(sentinels.name)) is None:
            known = ", ".join(primaries) or "none"
            errors.append(redis.ResponseError(f"the sentinel knows no primary of that name. It knows: {known}"))
        elif primary["is_sdown"] or primary["is_odown"] or primary["is_disconnected"]:
            errors.append(PrimaryAway(f"the sentinel says that the primary {primary['ip']}:{primary['port']} is down"))
        else:
            return replace(address, host=primary["ip"], port=primary["port"], sentinels=None)
    raise min(errors, key=lambda error: (not isinstance(error, PrimaryAway), not is_refusal(error)))
