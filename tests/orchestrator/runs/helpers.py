from pathlib import Path

from orchestrator.planning.progress import Progress

EXAMPLE = Path(__file__).parents[3] / "examples" / "plant"


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Eventful(Progress):
    """Calls `events[n]` at the n-th reply, so that a fault always comes in mid-search."""

    def __init__(self, events):
        super().__init__()
        self.events, self.replies = dict(events), 0

    def count(self, reply):
        super().count(reply)
        self.replies += 1
        self.events.pop(self.replies, lambda: None)()
