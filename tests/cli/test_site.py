import errno
import json
import os
import re
import shutil
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from relaylib.cli import main
from relaylib.cli._publish import command, live, packages, sources
from tools import live as browser
from tools import notebooks


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("published") / "my site"
    assert main(["publish", str(out)]) == 0  # any warning from Sphinx fails the build
    return out


def test_it_has_every_chapter_and_lab_with_pictures_and_no_solutions(site):
    for path in notebooks.numbered("chapters"):
        outputs = [o for cell in notebooks.read(path).cells for o in cell.get("outputs", [])]
        pictures = {o.data["image/png"] for o in outputs if "image/png" in o.get("data", {})}
        page = (site / "chapters" / f"{path.stem}.html").read_text("utf-8")
        assert page.count("<img") == len(pictures) and "run this cell" not in page
        assert "<summary>Working</summary>" in page and "| --- |" not in page
    for path in notebooks.numbered("labs"):
        assert "NotImplementedError" in (site / "labs" / f"{path.stem}.html").read_text("utf-8")
    assert not any(b"BEGIN SOLUTION" in p.read_bytes() for p in site.rglob("*") if p.is_file())
    assert "Saturation voltage" in (site / "reference" / "instruments.html").read_text("utf-8")
    assert "false trips" in (site / "reference" / "library.html").read_text("utf-8")


def test_all_mathematics_renders_offline_and_search_finds_a_chapter(site, chromium):
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.set_default_timeout(120_000)
        faults = []
        for path in sorted([*site.glob("chapters/*.html"), *site.glob("labs/*.html")]):
            page.goto(path.as_uri())
            if page.locator(".math").count():
                page.wait_for_function("window.MathJax?.startup?.promise?.then(() => true)")
                assert page.locator("mjx-container").count(), path.name
            faults += [f"{path.name}: {text}" for text in page.evaluate(UNRENDERED)]
        assert faults == []
        page.goto((site / "search.html").as_uri() + "?q=remanence")
        page.locator("#search-results a[href*='14_current_transformers']").first.wait_for()


UNRENDERED = """() => [
    ...[...document.querySelectorAll('mjx-merror')].map(e => e.getAttribute('data-mjx-error')),
    ...[...document.querySelectorAll('mjx-mtext[style*=red]')].map(e => e.outerHTML.slice(0, 200)),
    ...[...document.querySelectorAll('article p, article td')]
        .map(e => e.textContent).filter(text => text.includes('$')),
]"""


def test_each_page_has_one_button_that_opens_it_live(site):
    course = json.loads((site / "live" / "course.json").read_bytes())["notebooks"]
    assert {path.partition("/")[0] for path in course} == {"chapters", "labs"}
    for name in ["index.ipynb", "reference/system.ipynb", *course]:
        page = (site / name).with_suffix(".html")
        if "00_contents" not in name:
            (link,) = re.findall(r'href="([^"]*)">Open live', page.read_text("utf-8"))
            target, _, opened = link.partition("?path=")
            assert (page.parent / target).samefile(site / "live" / "lab" / "index.html")
            assert opened == (name if name in course else "chapters/00_contents.ipynb")
            assert (site / "live" / "files" / opened).is_file()


def test_the_live_notebooks_are_the_desktops_and_python_comes_from_its_makers(site):
    for path in [*notebooks.numbered("chapters"), *notebooks.numbered("labs")]:
        published = site / "live" / "files" / path.parent.name / path.name
        assert published.read_bytes() == path.read_bytes()
    assert live.PYODIDE in (site / "live" / "jupyter-lite.json").read_text("utf-8")
    assert not (site / "live" / "pyodide").exists()
    for archive in map(zipfile.ZipFile, site.glob("live/packages/*.zip")):
        assert not any(name.endswith((".ipynb", ".so", ".pyd")) for name in archive.namelist())


def test_every_dependency_has_a_way_into_the_browser():
    project = tomllib.loads((notebooks.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needed = {Requirement(line).name for line in project["dependencies"]}
    with_matplotlib, imported_by_a_cell = {"packaging", "pillow"}, {"scikit-learn"}
    offered = {*packages.AT_START, *packages.PACKED, *packages.ONE_FILE}
    offered |= with_matplotlib | imported_by_a_cell | {"ipython"}  # which is the kernel itself
    assert {name for name in needed - offered if not name.startswith("jupyter")} == set()


def test_neither_contents_page_speaks_of_the_desktop(site):
    for name in ["index.html", "live/files/chapters/00_contents.ipynb"]:
        text = (site / name).read_text("utf-8")
        assert "Run All" not in text and "This folder" not in text


def test_every_picture_is_described_in_words(site):
    for page in site.glob("chapters/*.html"):
        for image in re.findall(r"<img[^>]*>", page.read_text("utf-8")):
            assert re.search(r'alt="(A figure|The first picture of a demo) in “[^"]+”', image)


@pytest.fixture
def phone(site, chromium):
    with browser.serving(site) as host, browser.browsing(width=390, height=800) as page:
        yield page, host.address


def test_search_finds_device_numbers_and_quotes_no_tex(phone):
    page, address = phone
    for number, chapter in {"21": "19_distance", "50": "17_overcurrent", "87": "2[345]_"}.items():
        page.goto(f"{address}/search.html?q={number}")
        assert re.search(chapter, page.locator("#search-results a").first.get_attribute("href"))
    page.goto(f"{address}/search.html?q=remanence")
    page.wait_for_load_state("networkidle")
    snippets = page.locator("#search-results .context").all_inner_texts()
    assert len(snippets) > 3 and not any("\\(" in text or "\\[" in text for text in snippets)


def test_on_a_phone_a_wide_equation_says_that_it_scrolls(phone):
    page, address = phone
    page.goto(f"{address}/chapters/{notebooks.chapter('11').stem}.html")
    page.wait_for_selector(".too-wide")
    marks = page.eval_on_selector_all(
        "div.math",
        """all => all.map(e =>
            [e.scrollWidth > e.clientWidth + 2, getComputedStyle(e, '::after').content])""",
    )
    assert all(wide == ("Scroll" in sign) for wide, sign in marks)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """The command with its two slow builders replaced, and the folder that it publishes to."""

    def stand_in_for_sphinx(arguments):
        shutil.copytree(*arguments[-2:])

    monkeypatch.setattr(command.subprocess, "call", stand_in_for_sphinx)
    monkeypatch.setattr(live, "build", lambda *_: None)
    out = tmp_path / "site"
    return lambda *options: main(["publish", str(out), *options]), out


def everything_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_solutions_come_only_when_asked_and_a_rebuild_removes_them(publish):
    run, out = publish
    assert run("--solutions") == 0
    assert list(out.glob("solutions/09*")) and "solutions/09" in (out / "index.md").read_text(
        "utf-8"
    )
    (out / "CNAME").write_text("the instructor's own file")
    dated = (out / "conf.py").stat().st_mtime_ns
    assert run() == 0
    assert not list(out.glob("solutions/*")) and (out / "CNAME").exists()
    assert len(list(out.glob("reference/*"))) == len(sources.MODULES) + len(sources.GUIDES)
    assert (out / "conf.py").stat().st_mtime_ns == dated, "or every browser would fetch it again"


@pytest.mark.parametrize("name", ["solutions", f"solutions/{notebooks.chapter('09').name}"])
def test_a_rebuild_will_not_overwrite_a_file_that_was_added(publish, capsys, name):
    run, out = publish
    assert run() == 0
    (out / name).parent.mkdir(exist_ok=True)
    (out / name).write_text("mine")
    before = everything_in(out)
    assert run("--solutions") == 1
    assert f"{out / name}, which is yours" in capsys.readouterr().err
    assert everything_in(out) == before


@pytest.mark.parametrize("where", ["the site", "the scratch folder"])
def test_a_full_disk_gets_a_sentence_and_leaves_the_last_site(publish, capsys, monkeypatch, where):
    run, out = publish
    assert run() == 0
    before, copyfile = everything_in(out), shutil.copyfile

    def fill_up(source, target, **options):
        if "09_" in os.fspath(source) and (out in Path(target).parents) == (where == "the site"):
            raise OSError(errno.ENOSPC, "No space left on device")
        return copyfile(source, target, **options)

    monkeypatch.setattr(shutil, "copyfile", fill_up)
    assert run("--solutions") == 1
    message = capsys.readouterr().err
    assert "No space left" in message and "[(" not in message and message.count("\n") == 1
    assert everything_in(out) == before


@pytest.mark.parametrize(
    ("lock", "cause"),
    [
        (None, "no readable pyodide-lock.json"),
        ({"info": {"python": "3.12.7"}, "packages": {}}, "is Python 3.12.7"),
        ({"info": {"python": "3.14.0"}, "packages": {}}, "numpy, scipy, matplotlib"),
    ],
)
def test_a_folder_that_is_not_a_whole_pyodide_is_refused(publish, tmp_path, capsys, lock, cause):
    run, out = publish
    if lock:
        (tmp_path / "pyodide-lock.json").write_text(json.dumps(lock))
    assert run("--pyodide", str(tmp_path)) == 1
    assert cause in capsys.readouterr().err and not out.exists()


def test_it_will_not_build_over_other_files(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["publish", str(tmp_path)]) == 1
    assert "not a built site" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "mine"
