"""Keeps the embedded server and worker alive for exactly as long as their run.

Run as a script, with the standard library only: supervisor.py OWNER_PID FOLDER {"name": [command], ...}
It ends them and removes FOLDER when its input closes, which even kill -9 of the owner brings about.
"""

import contextlib
import ctypes
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import time

RESTARTS_A_MINUTE = 5
CLEAN_UP_SECONDS = 2
PR_SET_PDEATHSIG = 1
PR_SET_CHILD_SUBREAPER = 36


class Service:
    """One supervised process, in a process group of its own."""

    def __init__(self, name: str, command: list[str]) -> None:
        self._name = name
        self._command = command
        self._restarts: list[float] = []
        self._process = self._start()

    def revive(self) -> None:
        """Restarts a process that was killed or frozen. One that failed by itself would only fail again."""
        pid, status = os.waitpid(self._process.pid, os.WNOHANG | os.WUNTRACED)
        if not pid:
            return
        code = -signal.SIGSTOP if os.WIFSTOPPED(status) else os.waitstatus_to_exitcode(status)
        self.kill()
        now = time.monotonic()
        self._restarts = [*(moment for moment in self._restarts if moment > now - 60), now]
        if code > 0 or len(self._restarts) > RESTARTS_A_MINUTE:
            ending = f"exited with status {code}" if code >= 0 else f"keeps ending on signal {-code}"
            sys.exit(f"The {self._name} {ending}.")
        self._process = self._start()

    def kill(self) -> None:
        """Kills and reaps the whole process group, and so a worker's pool too.

        A spawned pool, as on macOS, has a process that ignores SIGTERM and removes its semaphores once the others have
        ended. It is given the time for that.
        """
        group = self._process.pid
        deadline = time.monotonic() + CLEAN_UP_SECONDS
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.kill(group, signal.SIGKILL)
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(group, signal.SIGTERM)
            while time.monotonic() < deadline:
                _reap(group, os.WNOHANG)
                os.killpg(group, 0)  # raises once the group is empty
                time.sleep(0.002)
            os.killpg(group, signal.SIGKILL)
        _reap(group, 0)

    def _start(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            self._command,
            stdin=subprocess.DEVNULL,
            process_group=0,
            preexec_fn=lambda: _prctl(PR_SET_PDEATHSIG, signal.SIGKILL),
        )


def _reap(group: int, options: int) -> None:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-group, options)[0]:
            pass


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value))


def main(owner: str, folder: str, commands: str) -> None:
    """Start the services and keep them alive until the owner ends or says stop."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("The supervisor was told to stop."))
    _prctl(PR_SET_CHILD_SUBREAPER, 1)  # a killed worker's children become ours to reap
    services = []
    try:
        for name, command in json.loads(commands).items():
            services.append(Service(name, command))
        # A process that the owner forks holds the pipe open too, hence the look at the parent.
        while not select.select([sys.stdin], [], [], 0.2)[0] and os.getppid() == int(owner):
            for service in services:
                service.revive()
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        for service in reversed(services):
            service.kill()
        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
