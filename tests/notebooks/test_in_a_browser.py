"""A student's first hour, in a real JupyterLab and a real browser."""

import json
import re
import statistics

import nbformat
import pytest

from tools import notebooks, present
from tools.jupyterlab import browsing, drag_to_the_end, open_and_run, scroll_to, serving


@pytest.fixture(scope="module")
def course(chromium, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("student")) as server:
        yield server


@pytest.fixture
def page(chromium, course):
    pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with browsing(chromium, course) as page:
        yield page


def move_the_first_slider(page, place):
    """Press a key on it, and wait until the pixels of the picture have changed."""
    picture = place.locator("img.widget-image").first
    pixels = """image => {
        const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight);
        const pen = canvas.getContext('2d');
        pen.drawImage(image, 0, 0);
        return pen.getImageData(0, 0, canvas.width, canvas.height).data.reduce((a, b) => a + b);
    }"""
    drawn = f"image => image.complete && image.naturalWidth > 0 && ({pixels})(image)"
    before = page.wait_for_function(drawn, arg=picture.element_handle()).json_value()
    place.get_by_role("slider").first.press("ArrowLeft")
    changed = f"image => ![false, {before}].includes(({drawn})(image))"
    page.wait_for_function(changed, arg=picture.element_handle())


def test_the_course_opens_on_its_contents_page(page, course):
    _, origin, token = course
    page.goto(f"{origin}/{token}")
    page.get_by_role("link", name="A relay, from fault to trip").click()
    page.wait_for_url(re.compile("01_fault_to_trip"))


def test_moving_a_slider_in_chapter_01_changes_the_picture(page, course):
    open_and_run(page, course, "chapters/01_fault_to_trip.ipynb")
    scroll_to(page, "@demo(")
    move_the_first_slider(page, page)
    assert page.locator(".jp-RenderedText[data-mime-type$='stderr']").count() == 0


def test_lab_09_tells_a_student_what_they_got_wrong(page, course):
    path = "labs/09_fourier_phasors.ipynb"
    lab = notebooks.read(course[0] / path)
    cell = next(cell for cell in lab.cells if cell.source.startswith("def harmonic"))
    peak = "return 2 * np.fft.fft(np.roll(buffer, first))[p] / len(buffer)"
    cell.source = cell.source.replace("raise NotImplementedError()", peak)
    nbformat.write(lab, course[0] / path)
    open_and_run(page, course, path)
    scroll_to(page, 'check("09.harmonic"')
    check = page.locator(".jp-CodeCell", has_text='check("09.harmonic"')
    verdict = check.locator(".jp-OutputArea-output").inner_text()
    assert "✗" in verdict and "That is the peak value" in verdict


def test_a_slider_works_on_a_slide(page, course):
    open_and_run(page, course, "chapters/09_fourier_phasors.ipynb")
    present.start_show(page)
    move_the_first_slider(page, present.go_to_a_demo(page))
    assert page.locator(".jp-CodeCell .jp-InputArea:visible").count() == 0
    page.evaluate("jupyterapp.commands.execute('deck:stop')")  # JupyterLab would remember it


def restyled_by_a_move(page, place):
    """How many elements the browser restyles for a usual frame of a demo.

    A trace also holds whatever else JupyterLab is doing, such as showing cells after a scroll.
    """
    move_the_first_slider(page, place)  # the first also moves the focus
    browser, counts = page.context.browser, []
    for _ in range(5):
        browser.start_tracing(page=page, categories=["devtools.timeline"])
        move_the_first_slider(page, place)
        events = json.loads(browser.stop_tracing())["traceEvents"]
        restyles = [event for event in events if event["name"] == "UpdateLayoutTree"]
        counts.append(sum(event["args"].get("elementCount", 0) for event in restyles))
    return statistics.median(counts)


def test_a_frame_restyles_little_of_a_whole_chapter_or_of_its_slide(page, course):
    open_and_run(page, course, "chapters/09_fourier_phasors.ipynb")
    scroll_to(page, "problems.practice(")  # its style sheet joins the demos'
    page.wait_for_selector(".relaylib-practice")
    scroll_to(page, "def offset_gets_in")
    in_the_chapter = restyled_by_a_move(page, page.locator(".jp-Cell.jp-mod-active"))
    present.start_show(page)
    on_a_slide = restyled_by_a_move(page, present.go_to_a_demo(page))
    page.evaluate("jupyterapp.commands.execute('deck:stop')")
    assert 0 < in_the_chapter < 300 and 0 < on_a_slide < 300


HELD_DEMO = """
import os, time
from relaylib.course.demos import Slider, demo
from relaylib.course.plots import Panel

drawn = []

@demo(Panel(xlim=(0, 1), ylim=(0, 100)), x=Slider("x", 0, 100, value=0))
def held(ax, x):
    while x and not os.path.exists("let go"):  # the first move outlasts the whole drag
        time.sleep(0.01)
    drawn.append(x)
    return f"frame {len(drawn)} is at {x}."
"""


def test_a_drag_skips_to_its_last_value_when_the_kernel_falls_behind(page, course):
    notebook = nbformat.v4.new_notebook(metadata={"kernelspec": notebooks.KERNEL})
    notebook.cells = [nbformat.v4.new_code_cell(HELD_DEMO)]
    nbformat.write(notebook, course.folder / "held.ipynb")
    open_and_run(page, course, "held.ipynb")
    drag_to_the_end(page, page.get_by_role("slider").first, moves=50)
    (course.folder / "let go").touch()
    readout = page.locator(".widget-html-content", has_text="is at 100.").inner_text()
    assert readout == "frame 3 is at 100."  # after the start, and the first move
