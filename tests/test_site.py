"""The site that `make docs` has built: its links, its search, and its width on a phone."""

import os
import re
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from jupyterlab_tools import QUIET
from notebook_tools import NOTEBOOKS
from parts import PARTS
from public_names import entries

import masonry_lib as ml

PHONE = {"width": 375, "height": 740}


class Page(HTMLParser):
    """The anchors of a page, the addresses that it links to, and those that it loads."""

    def __init__(self, path):
        super().__init__()
        self.anchors, self.links, self.loads = {""}, set(), set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.anchors.add(given.get("id"))
        if address := given.get("href", given.get("src")):
            (self.links if tag == "a" else self.loads).add(address)


@pytest.fixture(scope="module")
def site(root):
    folder = root / "build/docs"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("run `make docs` first")
    return folder


@pytest.fixture(scope="module")
def pages(site):
    return {path: Page(path) for path in site.rglob("*.html")}


@pytest.fixture
def phone(program):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = program("chromium", "google-chrome")
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(
            viewport=PHONE
        )


def test_no_link_is_dead_and_nothing_is_loaded_from_the_network(pages):
    dead = []
    for path, page in pages.items():
        assert not [address for address in page.loads if urlsplit(address).netloc], path
        for address in map(urlsplit, page.links | page.loads):
            if address.scheme:
                continue
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            anchors = pages[target].anchors if target in pages else {""}
            if not target.is_file() or unquote(address.fragment) not in anchors:
                dead.append(f"{path.name}: {address.geturl()}")
    assert not dead


def test_the_reference_has_every_name_and_the_api_page_leads_to_it(site, pages):
    described = {a for path in site.glob("reference/*.html") for a in pages[path].anchors}
    linked = {urlsplit(address).fragment for address in pages[site / "docs/api.html"].links}
    for entry in entries():
        anchor = entry.path if entry.name else f"module-{entry.path}"
        assert anchor in described and anchor in linked, anchor
    for path in site.glob("reference/*.html"):
        assert "alias of" not in path.read_text(encoding="utf-8"), path.name


def notebooks_of(part):
    return [f"notebooks/{NOTEBOOKS[f'{number:02}'].stem}" for number in part.notebooks]


def test_the_gallery_leads_to_the_notebooks_of_each_part(site):
    gallery = (site / "notebooks/index.html").read_text(encoding="utf-8")
    shown = {}
    for title, html in re.findall(r"<h2>(.*?)<a(.*?)</section>", gallery, re.DOTALL):
        cards = re.findall(r'class="lesson .*?<img .*?href="(\w+)\.html"', html, re.DOTALL)
        shown[title] = [f"notebooks/{card}" for card in cards]
    assert shown == {title: notebooks_of(part) for title, part in PARTS.items()}


def test_the_sidebar_leads_to_the_pages_and_notebooks_of_each_part(site):
    front = (site / "index.html").read_text(encoding="utf-8")
    shown = {}
    for title, html in re.findall(
        r'"caption-text">(.*?)<(.*?)\n</ul>\n(?!</li>)', front, re.DOTALL
    ):
        shown[title] = re.findall(r'"toctree-l1.*?href="(.*?)\.html"', html)
    assert shown == {title: [*part.pages, *notebooks_of(part)] for title, part in PARTS.items()}


def test_the_paper_s_table_has_every_equation_table_and_figure(root, site, pages):
    text = (root / "docs/paper.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| ((?:Eq|Fig|Table).*?) \|.*?\| \[\d\d\] \| (`.*) \|$", text, re.M)
    for kind, count in {"Eq": 45, "Table": 3, "Fig": 11}.items():
        spans = re.findall(
            rf"{kind}s?\.? (\d+)(?:(?:–|, )(\d+))?", " ".join(row[0] for row in rows)
        )
        numbers = [n for low, high in spans for n in range(int(low), int(high or low) + 1)]
        assert sorted(numbers) == list(range(1, count + 1)), kind
    linked = {urlsplit(address).fragment for address in pages[site / "docs/paper.html"].links}
    for name in re.findall(r"`([\w.]+)`", " ".join(row[1] for row in rows)):
        assert any(anchor.endswith(f".{name}") for anchor in linked), name


def test_no_page_is_wider_than_a_phone(site, phone):
    too_wide = []
    for path in [site / "index.html", *site.glob("[a-z]*/*.html")]:
        phone.goto(path.as_uri())
        # The theme cuts off what overflows, so the page's own width would tell nothing.
        if phone.evaluate("document.querySelector('article').scrollWidth") > PHONE["width"]:
            too_wide.append(path.name)
    assert not too_wide


def test_the_search_finds_a_function_a_lesson_and_a_page(site, phone):
    phone.goto(f"{(site / 'search.html').as_uri()}?q=karsten")
    for page in ("reference/measurements", "notebooks/18_fit_your_wall", "docs/glossary"):
        phone.locator(f".search a[href*='{page}.html']").first.wait_for()


def test_the_citation_names_this_version_and_the_paper(root):
    citation = yaml.safe_load((root / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == ml.__version__
    paper = citation["references"][0]
    names = ", ".join(f"{one['given-names'][0]}. {one['family-names']}" for one in paper["authors"])
    assert f"{names}. {paper['title'][:40]}" in (root / "README.md").read_text(encoding="utf-8")
