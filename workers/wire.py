"""The wire format between runs and workers. Every message is the msgpack array [VERSION, body]."""

import hashlib
import zlib
from functools import cache
from pathlib import Path
from typing import Annotated, Generic, Literal, TypeVar

from msgspec import DecodeError, Meta, Raw, Struct, msgpack

import solvers
from solvers.model.problem import Problem, Record
from solvers.model.tasks import Reply, Request
from workers import differences
from workers.differences import Difference, Holder

VERSION = 1

_ZLIB_HEADER = b"\x78"  # no message starts with it
_LARGEST_PROBLEM = 1 << 29  # bytes; Redis holds no larger value

Message = TypeVar("Message")


class WireError(Exception):
    """A message cannot be read. The text completes "the message is ..."."""


class TaskMessage(Record, frozen=True):
    """A request, with the content hash of the problem that it is about."""

    problem: str
    request: Request
    arrays: tuple[Difference, ...] = ()  # if there are any, those in the request are empty


class Done(Record, frozen=True, tag="done"):
    """The outcome of a task that succeeded."""

    serial: int
    reply: Reply
    seconds: Annotated[float, Meta(ge=0, le=1e6)] = 0.0  # that the worker spent on it
    arrays: tuple[Difference, ...] = ()  # if there are any, those in the reply are empty


class Failed(Record, frozen=True, tag="failed"):
    """The outcome of a task that raised an error or lost its process."""

    serial: int
    cause: str


class ProblemMissing(Record, frozen=True, tag="missing"):
    """The outcome of a task whose problem the server did not have."""

    serial: int


class Fetching(Record, frozen=True, tag="fetching"):
    """Word that a task is not lost: its worker is still downloading the problem."""

    serial: int


Outcome = Done | Failed | ProblemMissing | Fetching
WorkerState = Literal["starting", "compiling", "ready"]


class Announcement(Record, frozen=True, forbid_unknown_fields=False):
    """A worker's heartbeat. Other builds read it too, so fields may be added but not changed."""

    name: str
    build: str
    slots: int
    state: WorkerState


class MessageDecoder(Generic[Message]):
    """Decodes and type-checks one kind of message."""

    def __init__(self, kind: object) -> None:
        self._body = msgpack.Decoder(kind)

    def __call__(self, data: bytes) -> Message:
        try:
            version, body = _FRAME.decode(data)
            if version != VERSION:
                raise WireError(f"in wire format {version}, not {VERSION}")
            message: Message = self._body.decode(body)
        except (DecodeError, UnicodeDecodeError, RecursionError, TypeError) as error:
            raise WireError(f"malformed ({error})") from None
        return message


_ENCODER = msgpack.Encoder(enc_hook=lambda scalar: scalar.item())  # numpy's
_FRAME = msgpack.Decoder(tuple[int, Raw])
read_problem = MessageDecoder[Problem](Problem)
_read_task = MessageDecoder[TaskMessage](TaskMessage)
read_outcome = MessageDecoder[Outcome](Outcome)
read_announcement = MessageDecoder[Announcement](Announcement)


def pack(message: Struct) -> bytes:
    """A message as bytes."""
    return _ENCODER.encode((VERSION, message))


def deflated(problem: bytes) -> bytes:
    """A packed problem, made smaller for a network."""
    return zlib.compress(problem, 1)


def inflated(stored: bytes) -> bytes:
    """The packed problem in what the server holds, deflated or not. What is damaged comes back as it is."""
    try:
        return zlib.decompressobj().decompress(stored, _LARGEST_PROBLEM) if stored[:1] == _ZLIB_HEADER else stored
    except zlib.error:
        return stored


def pack_task(problem: str, request: Request) -> bytes:
    """A task as bytes, with its arrays written as differences."""
    return pack(TaskMessage(problem, *differences.split(request)))


def read_task(data: bytes) -> TaskMessage:
    """The task in a message, with its arrays restored."""
    task = _read_task(data)
    return TaskMessage(task.problem, _joined(task.request, task.arrays, None))


def pack_done(serial: int, request: Request, reply: Reply, seconds: float) -> bytes:
    """The outcome of a task that succeeded as bytes, with only what differs from its request."""
    emptied, arrays = differences.split(reply, request)
    return pack(Done(serial, emptied, seconds, arrays))


def reply_in(done: Done, request: Request) -> Reply:
    """The reply to a request, with its arrays restored."""
    return _joined(done.reply, done.arrays, request)


def _joined(message: Holder, arrays: tuple[Difference, ...], request: Request | None) -> Holder:
    try:
        return differences.joined(message, arrays, request) if arrays else message
    except ValueError as error:
        raise WireError(f"malformed ({error})") from None


def content_hash(data: bytes) -> str:
    """The hash that names a packed problem or a build."""
    return hashlib.sha256(data).hexdigest()[:32]


def kind_of(request: Request) -> str:
    """A request's tag, by which messages and metrics name its kind."""
    return str(request.__struct_config__.tag)


@cache
def build() -> str:
    """A hash of the code that answers requests. Only workers of a run's own build give the answers it expects."""
    sources = [Path(__file__), Path(differences.__file__), *sorted(Path(solvers.__file__).parent.rglob("*.py"))]
    return content_hash(b"".join(source.read_bytes() for source in sources))[:12]
