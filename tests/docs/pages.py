"""The pages of the manual, and their code blocks."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]

_CODE_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def code_blocks(page):
    """The language and the text of each block, in order."""
    return _CODE_BLOCK.findall(page.read_text())


def prose(page):
    """The text outside the code blocks."""
    return _CODE_BLOCK.sub("", page.read_text())
