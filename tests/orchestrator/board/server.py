"""A real `pharmsched serve` on loopback, and a client for it."""

import http.client
import json
import os
import re
import subprocess
import time
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import quote

from tests.builders import COMMAND

TOKEN = "a-token-for-tests"


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    data: bytes

    @property
    def json(self):
        return json.loads(self.data)


class Board:
    """`get` and `post` take a path below /api/v1, require the status `expect`, and return the answer's JSON."""

    def __init__(self, folder, process, printed, token):
        self.folder = folder
        self.process = process
        self.printed = printed
        self.port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", printed)[1])
        self.url = f"http://127.0.0.1:{self.port}"
        self.token = token or re.search(r"#token=(\S+)", printed)[1]

    def send(self, method, path, body=None, **headers):
        """To any path. A header that is None is left out."""
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        every = {"Authorization": f"Bearer {self.token}"} | named
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=100)
        try:
            connection.request(method, path, body, {name: value for name, value in every.items() if value is not None})
            answer = connection.getresponse()
            return Answer(answer.status, answer.headers, answer.read())
        finally:
            connection.close()

    def get(self, path, expect=200):
        return _json(self.send("GET", f"/api/v1{path}"), (expect,))

    def post(self, path, expect=None, **body):
        answer = self.send("POST", f"/api/v1{path}", json.dumps(body), Content_Type="application/json")
        return _json(answer, (expect,) if expect else (200, 202))

    def upload(self, name, data):
        return _json(self.send("POST", f"/api/v1/uploads?name={quote(name, safe='')}", data), (200,))["id"]

    def edit(self, plan, action, expect=None, **body):
        """At the plan's present revision."""
        signed = {"revision": self.get(f"/plans/{plan}")["revision"], "by": "Ada"}
        return self.post(f"/plans/{plan}/edits", expect, action=action, **signed | body)

    def wait_for(self, run, condition=lambda run: run["state"] != "running"):
        until = time.monotonic() + 100
        while not condition(run := self.get(f"/runs/{run['id']}")):
            assert time.monotonic() < until and run["state"] == "running", run
            time.sleep(0.1)
        return run


def _json(answer, statuses):
    assert answer.status in statuses, (answer.status, answer.data[:2000])
    return answer.json


@contextmanager
def serving(folder, *options, token=TOKEN):
    """With `token=None` the server makes its own."""
    command = [COMMAND, "serve", folder, "--port", "0", *map(str, options)]
    environment = os.environ | {"PHARMSCHED_TOKEN": token or ""}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield Board(folder, process, "".join(process.stdout.readline() for _ in range(3)), token)
        finally:
            process.terminate()
            try:
                process.wait(60)
            finally:
                process.kill()
