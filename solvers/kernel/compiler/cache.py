"""Where compiled code is kept between runs."""

import hashlib
import os
import re
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

SOLVERS = Path(__file__).parents[2]
_COMPILES = re.compile(rb"compiler\.jit import|Bundle\b")
_IMPORT = re.compile(rb"^from solvers\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)
_CONSTANT = re.compile(rb"\b[A-Z][A-Z_0-9]+\b")


def compiled_sources(package: Path) -> dict[str, bytes]:
    """By module, the sources that compiled code is made from: those that compile, and those that lend it constants."""
    sources = {
        ".".join(path.relative_to(package).with_suffix("").parts): path.read_bytes() for path in package.rglob("*.py")
    }
    found = [name for name, text in sources.items() if name.startswith("kernel.") or _COMPILES.search(text)]
    for name in found:
        for module, names in _IMPORT.findall(sources[name]):
            lender = module.decode() if module.decode() in sources else f"{module.decode()}.__init__"
            if lender not in found and _CONSTANT.search(names):
                found.append(lender)
    return {name: sources[name] for name in sorted(found)}


@cache
def source_hash() -> str:
    """A hash that changes with any compiled source, and not with its place. numba's own check misses a callee."""
    digest = hashlib.sha256(f"{sys.version_info[:2]} {version('numba')}".encode())
    for name, source in compiled_sources(SOLVERS).items():
        digest.update(name.encode() + source)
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
