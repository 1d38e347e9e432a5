import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("resources/guide/*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@each_page
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(page, link)] == []


@each_page
def test_every_file_and_study_that_is_named_exists(page):
    text = page.read_text(encoding="utf-8")
    paths = re.findall(r"[` ]((?:engine|gui|i18n|packaging|resources|tests)/[\w/.*-]*\w)", text)
    paths += [name.replace(".", "/") + "*" for name in re.findall(r"-m (tests[\w.]*\w)", text)]
    assert [path for path in paths if not any(ROOT.glob(path))] == []
