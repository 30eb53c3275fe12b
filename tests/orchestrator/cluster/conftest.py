from contextlib import closing

import pytest

from orchestrator.cluster.embedded import private_folder
from tests.orchestrator.cluster.rig import Rig


@pytest.fixture
def rig():
    """A server with no workers."""
    with private_folder() as folder, closing(Rig(folder)) as rig:
        yield rig


@pytest.fixture(scope="module")
def staffed():
    """A server with a password, and a scripted worker of two slots, shared by a module's tests."""
    with private_folder() as folder, closing(Rig(folder, password="hunter2")) as rig:
        rig.start_worker(2)
        yield rig
