"""Where the server is. The URL is parsed once, here, so that redis-py and Celery cannot read it differently."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from redis import CredentialProvider

from solvers.errors import InputError
from workers.server_errors import NO_REDIS_CLUSTER

_FORMS = "redis://[[USER]:PASSWORD@]HOST[:PORT][/DB], the same with rediss://, or unix:///PATH[?db=DB]"
_SENTINEL_FORM = "redis+sentinel://[[USER]:PASSWORD@]HOST[:PORT][,HOST[:PORT]...]/NAME[/DB]"
_SENTINEL_SCHEMES = {"redis+sentinel": "redis", "sentinel": "redis", "rediss+sentinel": "rediss"}
_SENTINEL_PORT = 26379
_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_COMMON = ("db", "password_file")
_OPTIONS = {"redis": _COMMON, "rediss": (*_COMMON, *_TLS_FILES), "unix": _COMMON, "redis+socket": _COMMON}
_LONGEST_PASSWORD = 4096


class PasswordFile(CredentialProvider):
    """A login whose password is read from its file again for each connection, so that it can be changed."""

    def __init__(self, username: str, path: str) -> None:
        self.fault = ""  # why the file could not be read the last time
        self._username = username
        self._path = path
        self._password = _read_password(path)
        self._is_pipe = not Path(path).is_file()  # it can be read only once
        self.seen = frozenset([self._password])

    def read(self) -> str:
        """The password in the file, or the last one if the file holds none now."""
        if self._is_pipe:
            return self._password
        try:
            self._password, self.fault = _read_password(self._path), ""
        except InputError as error:
            self.fault = str(error)
        self.seen |= {self._password}
        return self._password

    def get_credentials(self) -> tuple[str] | tuple[str, str]:
        """The arguments of AUTH."""
        return (self._username, self.read()) if self._username else (self.read(),)

    async def get_credentials_async(self) -> tuple[str] | tuple[str, str]:
        """The same, for asyncio."""
        return self.get_credentials()


@dataclass(frozen=True)
class Sentinels:
    """The sentinels that watch a primary server, the name by which they know it, and their own login."""

    hosts: tuple[tuple[str, int], ...]
    name: str
    login: PasswordFile | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Address:
    """A Redis server's host and port, its Unix socket or its sentinels, with the login and the TLS options."""

    host: str = ""
    port: int = 6379
    socket: str = ""
    db: int = 0
    username: str = ""
    password: str = field(default="", repr=False)
    tls: dict[str, Any] | None = None
    password_file: PasswordFile | None = field(default=None, repr=False, compare=False)
    sentinels: Sentinels | None = None

    def __str__(self) -> str:
        """The address without its credentials."""
        if self.socket:
            return f"unix://{self.socket}" + (f"?db={self.db}" if self.db else "")
        scheme = "rediss" if self.tls else "redis"
        if self.sentinels:
            hosts = ",".join(_authority(*host) for host in self.sentinels.hosts)
            return f"{scheme}+sentinel://{hosts}/{quote(self.sentinels.name, safe='')}/{self.db}"
        return f"{scheme}://{_authority(self.host, self.port)}/{self.db}"

    def redact(self, text: str) -> str:
        """Hides the password in text from a library."""
        passwords = self.password_file.seen if self.password_file else {self.password} - {""}
        if self.sentinels and self.sentinels.login:
            passwords = passwords | self.sentinels.login.seen
        for password in sorted(passwords, key=len, reverse=True):
            text = text.replace(quote(password, safe=""), "***").replace(password, "***")
        return text

    def connection_options(self) -> dict[str, Any]:
        """Arguments for redis-py's connection classes."""
        login: dict[str, Any] = {"username": self.username or None, "password": self.password or None}
        if self.password_file:
            login = {"credential_provider": self.password_file}
        options = {**login, "db": self.db, "protocol": 2, "driver_info": None}
        if self.socket:
            return {"path": self.socket, **options}
        return {"host": self.host, "port": self.port, **(self.tls or {}), **options}

    def sentinel_options(self, timeout: float) -> dict[str, Any]:
        """Arguments for redis-py's client of a sentinel."""
        login = self.sentinels.login if self.sentinels else None
        timeouts = {"socket_timeout": timeout, "socket_connect_timeout": timeout}
        tls = {"ssl": True, **self.tls} if self.tls else {}
        return {"credential_provider": login, "protocol": 2, "driver_info": None, **timeouts, **tls}

    def celery_url(self) -> str:
        """The address as Celery's broker URL. TLS is not in it: Celery takes that as a setting."""
        password = self.password_file.read() if self.password_file else self.password
        login = f"{quote(self.username, safe='')}:{quote(password, safe='')}@" if password else ""
        if self.socket:
            return f"redis+socket://{login}{quote(self.socket)}?virtual_host={self.db}"
        if self.sentinels:
            return ";".join(f"sentinel://{login}{_authority(*host)}/{self.db}" for host in self.sentinels.hosts)
        return f"redis://{login}{_authority(self.host, self.port)}/{self.db}"

    def celery_options(self) -> dict[str, Any]:
        """The transport options that Celery needs beside that URL."""
        if self.sentinels is None:
            return {}
        return {"master_name": self.sentinels.name, "sentinel_kwargs": self.sentinel_options(timeout=3)}


def _authority(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def parse_address(url: str) -> Address:
    """The address in a broker URL. Raises InputError, which never quotes the URL, if it is malformed."""
    scheme, _, rest = url.strip().partition("://")
    scheme = scheme.lower()
    if scheme in _SENTINEL_SCHEMES:
        return _sentinel_address(scheme, rest)
    if re.fullmatch(r"(rediss?|valkeys?)[-+_]?clusters?", scheme):
        raise InputError(f"The broker URL names a cluster, but {NO_REDIS_CLUSTER}.")
    if scheme in ("redis", "rediss") and re.match(r"([^/]*@)?[^/@]*[,;][^/@]*(/|$)|.*[,;]rediss?://", rest):
        raise _malformed(f"it names several servers, and {NO_REDIS_CLUSTER}")
    try:
        parts = urlsplit(url.strip())
        port = parts.port
    except ValueError:
        raise _malformed("its host or port cannot be read") from None
    if parts.scheme not in _OPTIONS:
        raise _malformed("it does not start with redis://, rediss://, redis+sentinel:// or unix://")
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    if parts.fragment or not options.keys() <= set(_OPTIONS[parts.scheme]):
        raise _malformed(f"it may only end in these options: {', '.join(_OPTIONS[parts.scheme])}")
    username = unquote(parts.username or "")
    password = unquote(parts.password or "")
    file = None
    if "password_file" in options:
        if password:
            raise _malformed("it has both a password and a password_file")
        file = PasswordFile(username, options.pop("password_file"))
        password = file.read()
    if username and not password:
        raise _malformed("it has a user but no password")

    if parts.scheme in ("unix", "redis+socket"):
        if parts.hostname or port is not None or not parts.path.startswith("/") or parts.path.endswith("/"):
            raise _malformed("it needs the socket's absolute path")
        db = _database(options.get("db", ""))
        return Address(socket=unquote(parts.path), db=db, username=username, password=password, password_file=file)

    if not parts.hostname or port == 0:
        raise _malformed("it needs a host, and a port above 0")
    try:
        parts.hostname.encode("idna")
    except UnicodeError:
        raise _malformed("its host cannot be read") from None
    db = _database(options.pop("db", parts.path.strip("/")))
    for option, path in options.items():
        _read(option, path)  # or a wrong path would look like a server that is down
    tls = {"ssl_cert_reqs": "required", "ssl_check_hostname": True, **options} if parts.scheme == "rediss" else None
    return Address(parts.hostname, port or Address.port, "", db, username, password, tls, file)


def _sentinel_address(scheme: str, rest: str) -> Address:
    """The address in what follows the scheme. Celery's form, with a whole URL for each sentinel, is read too."""
    authorities: list[str] = []
    logins, paths, queries = set(), set(), set()
    for one in rest.split(f";{scheme}://"):
        authority, *end = re.split(r"(?=[/?#])", one, maxsplit=1)
        login, _, hosts = authority.rpartition("@")
        logins.add(login)
        authorities += hosts.split(",")
        path, _, query = "".join(end).partition("?")
        paths.add(path.strip("/"))
        queries.add(query)
    if any(len(parts - {""}) > 1 for parts in (logins, paths, queries)):
        raise _malformed("its sentinels differ in more than their hosts and ports", _SENTINEL_FORM)
    options = dict(parse_qsl("".join(queries), keep_blank_values=True))
    steps = "".join(paths).split("/")
    name = options.pop("master_name", "") or unquote(steps.pop(0))
    if not name or name.isdigit() or "#" in rest:
        raise _malformed("it needs the name by which the sentinels know the primary", _SENTINEL_FORM)
    user, file = options.pop("sentinel_username", ""), options.pop("sentinel_password_file", None)
    if user and file is None:
        raise _malformed("it has a sentinel_username but no sentinel_password_file", _SENTINEL_FORM)
    plain = _SENTINEL_SCHEMES[scheme]
    if not options.keys() <= set(_OPTIONS[plain]):
        known = ", ".join((*_OPTIONS[plain], "master_name", "sentinel_username", "sentinel_password_file"))
        raise _malformed(f"it may only end in these options: {known}", _SENTINEL_FORM)
    with_ports = [host if re.search(r":\d*$", host) else f"{host}:{_SENTINEL_PORT}" for host in authorities]
    places = tuple((place.host, place.port) for place in (parse_address(f"redis://{host}") for host in with_ports))
    address = parse_address(f"{plain}://{''.join(logins)}@{with_ports[0]}/{'/'.join(steps)}?{urlencode(options)}")
    return replace(address, sentinels=Sentinels(places, name, None if file is None else PasswordFile(user, file)))


def _read_password(path: str) -> str:
    data = _read("password_file", path).rstrip(b"\r\n")
    password = data.decode(errors="replace")
    if not password or len(data) > _LONGEST_PASSWORD or password.encode() != data or not password.isprintable():
        raise InputError(f"The broker's password_file {path} must hold one line of UTF-8 text: the password.")
    return password


def _read(option: str, path: str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(2 * _LONGEST_PASSWORD)
    except (OSError, ValueError) as error:
        # The path is not quoted: it may be a password, written in the wrong place.
        raise InputError(f"The broker's {option} cannot be read: {getattr(error, 'strerror', error)}.") from None


def _database(text: str) -> int:
    if text and not (text.isascii() and text.isdigit() and len(text) < 10):
        raise _malformed("its database is not a number")
    return int(text or 0)


def _malformed(cause: str, forms: str = _FORMS) -> InputError:
    # No part of the URL is quoted: in a malformed one, any part may be the password.
    return InputError(f"The broker URL is malformed: {cause}. Write {forms}, with the password percent-encoded.")
