"""Where compiled code is kept between runs."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

SOLVERS = Path(__file__).parents[2]


@cache
def source_hash() -> str:
    """A hash that changes with any compiled source. numba's own check misses a callee in another file."""
    digest = hashlib.sha256(f"{sys.version_info[:2]} {version('numba')} {SOLVERS}".encode())
    for path in sorted(SOLVERS.rglob("*.py")):
        source = path.read_bytes()
        if b"solvers.kernel" in source or "kernel" in path.relative_to(SOLVERS).parts:
            digest.update(source)
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path:
    """The first folder that this user owns and can write to: the cache holds code that will be run."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 - must not raise
    chosen = os.environ.get("PHARMSCHED_CACHE") or Path(home, "pharmsched")
    for root in (Path(chosen), Path(tempfile.gettempdir(), f"pharmsched-cache-{os.getuid()}")):
        folder = root / source_hash()
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if root.stat().st_uid == os.getuid():
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return Path(tempfile.mkdtemp(prefix="pharmsched-cache-"))
