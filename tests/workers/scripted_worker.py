"""The real worker command, with faults on request. A list rule is read as a script, such as "echo 7 sleep 0.2"."""

import os
import signal
import time
from pathlib import Path

from msgspec.structs import replace

from orchestrator.cli.worker import worker
from solvers import executor as perform
from solvers.model.tasks import BuildList

real_perform, real_warm_up = perform.perform, perform.warm_up


def scripted_perform(prepared, request):
    if not isinstance(request, BuildList):
        return real_perform(prepared, request)
    reply = real_perform(prepared, BuildList("edd"))
    words = iter(request.rule.split())
    for word in words:
        match word:
            case "echo":
                reply = replace(reply, evaluations=int(next(words)))
            case "pid":
                reply = replace(reply, evaluations=os.getpid())
            case "sleep":
                time.sleep(float(next(words)))
            case "log":
                with Path(next(words)).open("a") as log:
                    print(os.getpid(), file=log)
            case "await":
                gate = Path(next(words))
                while not gate.exists():
                    time.sleep(0.01)
            case "crash":
                os.kill(os.getpid(), signal.SIGKILL)
            case "raise":
                raise ZeroDivisionError("as scripted")
    return reply


def scripted_warm_up(notify):
    if gate := os.environ.get("COMPILE_UNTIL"):
        notify("Compiling, as scripted.")
        while not Path(gate).exists():
            time.sleep(0.01)
    real_warm_up(notify)


perform.perform, perform.warm_up = scripted_perform, scripted_warm_up
worker()
