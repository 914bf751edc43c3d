"""The README's commands work as printed, and the manual's links and requests are sound."""

import json
import re
import shlex
import shutil
import subprocess

import pytest
from pydantic import TypeAdapter

from app.analytics.catalog import AnyAnalysis
from tests.support.service import COMMAND, ROOT, embedded, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def readme_block(holding):
    (script,) = [block for block in blocks(PAGES[0], "sh") if holding in block]
    return script


def shell(script):
    settings = environment() | {"no_proxy": "127.0.0.1"}
    finished = subprocess.run(
        ["sh", "-ec", script], cwd=ROOT, env=settings, capture_output=True, text=True
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed.")
def test_the_curl_lines_give_certified_seeds():
    with embedded() as service:
        printed = shell(readme_block("curl").replace("http://127.0.0.1:8000", service.url))
        job = service.finished("jobs", json.loads(printed), "succeeded")
    assert len(job["result"]["seeds"]) == 3
    assert job["result"]["guarantee"]["ratio"] > 0.5


def test_the_command_gives_seeds():
    command = ".venv/bin/cascadence"
    printed = shell(readme_block(command).replace(command, shlex.join(COMMAND)))
    assert [line.split(",")[0] for line in printed.splitlines()[1:]] == ["1", "2", "3"]


def test_every_link_leads_to_a_file_and_a_heading():
    links = [
        (page, *link)
        for page in PAGES
        for link in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    ]
    assert len(links) > 30
    for page, file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), (page.name, file)
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
            assert anchor in slugs, (page.name, file, anchor)


def test_every_analysis_shown_is_a_valid_one():
    starts = re.compile(r'\{"type": "(seeds|spread|centrality|forecast|comparison)"')
    shown = [block for page in PAGES for block in blocks(page, "json") if starts.match(block)]
    assert len(shown) >= 3
    for block in shown:
        TypeAdapter(AnyAnalysis).validate_json(block)
