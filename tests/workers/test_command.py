import subprocess
import sys

from click.testing import CliRunner

from orchestrator.cli.worker import worker
from solvers.errors import InputError


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60)


def test_the_command_imports_nothing_heavy():
    loaded = python("import sys, orchestrator.cli.worker; print(*sys.modules)").stdout.split()
    assert "click" in loaded
    assert not {"celery", "redis", "numpy", "msgspec"} & set(loaded)


def test_a_malformed_url_is_an_input_error():
    assert isinstance(CliRunner().invoke(worker, ["--broker", "nonsense"]).exception, InputError)


def test_an_unreachable_server_is_a_system_failure(tmp_path):
    address = f"Address(socket='{tmp_path}/absent', password='hunter' + '2')"
    result = python(f"from workers.serve import *; serve({address}, 1, grace=0)")
    assert "SystemFailure: Cannot reach the broker" in result.stderr
    assert "hunter2" not in result.stderr
