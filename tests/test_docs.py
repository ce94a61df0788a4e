"""The manual's code runs, and its links lead somewhere."""

import re

import pytest
from projects import solved
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
WITH_CODE = [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))]


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_a_pages_python_runs_in_a_default_project(page, tmp_path_factory, monkeypatch):
    """A page's blocks run in order, and share their names."""
    monkeypatch.chdir(solved(tmp_path_factory))
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        padding = "\n" * text.count("\n", 0, block.start(1))  # so that errors give the page's line
        exec(compile(padding + block.group(1), str(page), "exec"), names)


def test_links_between_pages_lead_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(
            r"\]\((?!\w+:)([^)#\s]+)",
            re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL),
        )
    ]
    assert links
    assert [link for link in links if not link.exists()] == []
