"""A task as a Celery message (protocol 2), as kombu's Redis transport stores it.

Writing it here lets a run send a whole round of tasks in one command, from asyncio, without importing Celery.
"""

from base64 import b64encode

from msgspec import DecodeError, Struct, json, msgpack

TASK_NAME = "pharmsched.perform"

# Lua. The serial of the oldest task of run ARGV[1] in queue KEYS[1]; nil if none of its tasks waits there.
OLDEST_WAITING = """
for place = 1, redis.call('LLEN', KEYS[1]) do
    local head = string.sub(redis.call('LINDEX', KEYS[1], -place), 1, 100)
    local serial = string.match(head, '"id": ?"' .. ARGV[1] .. '%.(%d+)"')
    if serial then return tonumber(serial) end
end
"""


def celery_message(task: bytes, task_id: str, queue: str, sent: float = 0.0) -> bytes:
    """The queue entry for a packed task. `sent` is the server's time."""
    return json.encode(
        {
            "headers": {"id": task_id, "task": TASK_NAME, "lang": "py", "sent": sent},
            "properties": {
                "correlation_id": task_id,
                "delivery_tag": task_id,
                "delivery_info": {"exchange": "", "routing_key": queue},
                "body_encoding": "base64",
            },
            "content-type": "application/x-msgpack",
            "content-encoding": "binary",
            "body": b64encode(msgpack.encode(([task], {}, None))).decode(),
        }
    )


class _Headers(Struct):
    sent: float


class _Stamped(Struct):
    headers: _Headers


def sent_at(message: bytes) -> float | None:
    """When a queue entry was sent, by the server's clock; None if it does not say."""
    try:
        return json.decode(message, type=_Stamped).headers.sent or None
    except DecodeError:
        return None
