"""Every Python block of the README and the manual runs, and every link leads somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = {p: p.read_text("utf-8") for p in [ROOT / "README.md", *sorted(ROOT.glob("course/*.md"))]}


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in PAGES[p]], ids=lambda p: p.name
)
def test_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MESHLESS_COURSE_CACHE", str(tmp_path / "cache"))
    blocks = re.findall(r"^```python\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)
    assert len(blocks) == PAGES[page].count("```python")
    if "dask" in "".join(blocks):
        pytest.importorskip("dask.distributed")
    exec(compile("\n".join(blocks), page.name, "exec"), {"__name__": "manual"})


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in [*PAGES, *ROOT.glob("solutions/*.py")]:
        links = r"\]\(([\w./-]+\.(?:md|png|ipynb))(?:#[\w-]+)?\)"
        for target in re.findall(links, page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    for page in ROOT.glob("course/*.md"):
        assert f"(course/{page.name})" in PAGES[ROOT / "README.md"]
