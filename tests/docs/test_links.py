"""Whatever the manual points to exists, and so does every page that the source points to."""

import re

import pytest

from tests.docs.pages import DOCS, PAGES, ROOT, prose

SOURCE_FOLDERS = ("pharmsched", "orchestrator", "solvers", "workers", "benchmarks", "deploy", "examples", "tests")
SOURCE_PATH = re.compile(rf"(?<![\w/.-])(?:{'|'.join(SOURCE_FOLDERS)}|docs)/[\w/.-]*")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def relative_links(page):
    """The file and the anchor of each link within the repository."""
    for target in re.findall(r"\]\(([^)]+)\)", prose(page)):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            file = page.parent / path if path else page
            yield file.resolve(), anchor


def anchors(page):
    """The anchors that GitHub makes of the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    for file, anchor in relative_links(page):
        assert file.exists()
        if anchor:
            assert anchor in anchors(file), file


@each_page
def test_source_paths_exist(page):
    """A file that the reader is to write has NAME in its path; its folder must exist."""
    paths = {path.rstrip(".").partition("NAME")[0] for path in SOURCE_PATH.findall(page.read_text())}
    assert [path for path in sorted(paths) if not (ROOT / path).exists()] == []


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    listed = {file for file, _ in relative_links(index)}
    assert {page.resolve() for page in DOCS.rglob("*.md") if page != index} <= listed


def test_pages_that_the_source_names_exist():
    files = (file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*"))
    texts = (file.read_text() for file in files if file.suffix in {".py", ".html", ".toml", ".yaml", ".yml", ".json"})
    named = {path for text in texts for path in re.findall(r"\bdocs/[\w/-]+\.md", text)}
    assert named
    assert [path for path in sorted(named) if not (ROOT / path).exists()] == []
