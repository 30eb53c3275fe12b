from tests.orchestrator.cluster.conftest import rig, staffed  # noqa: F401
