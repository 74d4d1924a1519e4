"""Read the built book in a browser that has no network."""

import os
import shutil
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import pytest
from support import ROOT

SITE = ROOT / "_build" / "html"
NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]

INSPECT = """async () => {
  if (window.MathJax?.startup) await MathJax.startup.promise;
  const all = selector => [...document.querySelectorAll(selector)];
  const broken = all(
    'mjx-merror, [data-mjx-error], mjx-mtext[style*="red"], [mathcolor="red"]');
  const untypeset = all('.math').filter(e => !e.querySelector('mjx-container'));
  const unresolved = all('mjx-container').filter(e => e.textContent.includes('???'));
  return {
    maths: [...broken, ...untypeset, ...unresolved].map(e => e.textContent),
    images: all('img').filter(e => !e.naturalWidth).map(e => e.src),
    links: all('a[href]').map(e => e.href),
    ids: all('[id]').map(e => e.id),
    wide: document.documentElement.scrollWidth > window.innerWidth,
  };
}"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, NAMES)), None)
    if program is None:
        pytest.skip("Chromium is not installed, so the built pages were not read.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


def faults_of(browser, files):
    faults, seen = [], {}
    page = browser.new_page(viewport={"width": 390, "height": 800})

    def serve(route):
        if route.request.url.startswith("file:"):
            route.continue_()
        else:
            faults.append(("outside request", route.request.url))
            route.abort()

    page.route("**/*", serve)
    page.on("requestfailed", lambda request: faults.append(("not loaded", request.url)))
    for file in files:
        page.goto(file.as_uri())
        seen[file] = found = page.evaluate(INSPECT)
        faults += [("maths", file.name, text) for text in found["maths"]]
        faults += [("image", file.name, source) for source in found["images"]]
        faults += [("too wide for a phone", file.name)] * found["wide"]
    page.close()
    for file, found in seen.items():
        for link in map(urlparse, found["links"]):
            target, anchor = Path(url2pathname(link.path)), unquote(link.fragment)
            lost = anchor and target in seen and anchor not in seen[target]["ids"]
            if link.scheme == "file" and (lost or not target.exists()):
                faults.append(("dead link", file.name, link.geturl()))
    return faults


def test_every_page_reads_offline(browser):
    files = sorted((SITE / "book").rglob("*.html"))
    if not files and not os.environ.get("CI"):
        pytest.skip(
            "The book is not built, so its pages were not read. Run `make book`."
        )
    assert len(files) == len(list((ROOT / "book").rglob("*.md")))
    assert faults_of(browser, files) == []


def test_each_kind_of_fault_is_caught(browser, tmp_path):
    mathjax = next(SITE.glob("_static/mathjax/tex-chtml.js"), None)
    if mathjax is None and not os.environ.get("CI"):
        pytest.skip("The book is not built. Run `make book`.")
    file = tmp_path / "bad.html"
    file.write_text(
        rf"""<script src="{mathjax.as_uri()}"></script>
        <p class="math">\(\nosuchmacro\)</p> <p class="math">\(\frac{{1}}\)</p>
        <img src="gone.png"> <img src="http://localhost/outside.png">
        <a href="#nowhere">a</a> <a href="gone.html">b</a>"""
    )
    faults = faults_of(browser, [file])
    kinds = [fault[0] for fault in faults]
    assert {"outside request", "image"} <= set(kinds) and kinds.count("dead link") == 2
    maths = " ".join(fault[2] for fault in faults if fault[0] == "maths")
    assert "nosuchmacro" in maths and "Missing argument" in maths


def test_each_chapter_downloads_as_a_notebook_with_the_same_code():
    import jupytext

    def code(path):
        return [c.source for c in jupytext.read(path).cells if c.cell_type == "code"]

    if not SITE.exists() and not os.environ.get("CI"):
        pytest.skip("The book is not built. Run `make book`.")
    for source in (ROOT / "book").rglob("*.md"):
        if "```{code-cell}" in source.read_text("utf-8"):
            name = source.relative_to(ROOT).with_suffix("").as_posix()
            assert f'{name}.ipynb"' in (SITE / f"{name}.html").read_text("utf-8")
            assert code(SITE / "_sources" / f"{name}.ipynb") == code(source)
