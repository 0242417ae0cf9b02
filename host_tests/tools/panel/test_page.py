"""The page in real Chromium. A page is costly to start, so each test is one person's whole visit."""

import json
import re
import shutil
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from abi_tools.analysis.run import analyze
from abi_tools.cli import main
from abi_tools.recording import Recording
from abi_tools.recording.reader import read_recording
from abi_tools.reports import findings
from abi_tools.sim.admissions import wristband_of
from abi_tools.sim.patient import make_patient

PATIENCE_MS = 300_000  # It only ends a test that has failed.
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
COUNT_BEEPS = """
    window.beeps = 0;
    const set = AudioParam.prototype.setTargetAtTime;
    AudioParam.prototype.setTargetAtTime = function (level, ...rest) {
      beeps += level > 0;
      return set.call(this, level, ...rest);
    };"""


class PlainFiles(SimpleHTTPRequestHandler):
    """A server that has never heard of WebAssembly."""

    extensions_map = {".wasm": "application/octet-stream", ".js": "text/javascript"}

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("the panel's page is tested in Chromium: apt install chromium")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-audio-output"]
        )
        yield chromium
        chromium.close()


@contextmanager
def visiting(browser, url, **display):
    """Whatever is done on the page, it raises no error and asks for nothing outside its own folder."""
    with browser.new_context(reduced_motion="reduce", **display) as context:
        addresses, errors = [], []
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", lambda request: addresses.append(request.url))
        context.on("weberror", lambda event: errors.append(event.error))
        context.add_init_script(COUNT_BEEPS)
        page = context.new_page()
        page.goto(url)
        page.wait_for_selector("body:not([data-state=loading])")
        assert not page.text_content("#failure-cause")
        yield page
        assert not errors
        assert url + "micropython.wasm" in addresses
        assert all(address.startswith(url) for address in addresses)


@pytest.fixture(scope="module")
def page(browser, server):
    with visiting(browser, server.url, viewport={"width": 1100, "height": 700}) as desktop:
        yield desktop


def until(page, condition):
    trouble = "['failure-cause', 'notice'].map(id => document.getElementById(id).textContent).join('')"
    page.wait_for_function(f"() => {trouble} || ({condition})", polling=250)
    assert not page.evaluate(trouble)


def shows(page, text, where="#lcd-text"):
    until(page, f"document.querySelector('{where}').textContent.includes({json.dumps(text)})")


def set_speed(page, times):
    page.click(f"[name=speed][value='{times}']")


def assert_accessible(page):
    results = Axe().run(page)
    assert not results.violations_count, results.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def has_ink(page, canvas):
    return page.locator(canvas).first.evaluate(
        """canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
            .some((value, at) => at % 4 === 3 && value > 128)"""
    )


def drop(page, files):
    """The text under each recording's name."""
    page.evaluate(
        """files => {
          const dataTransfer = new DataTransfer();
          for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        files,
    )
    until(page, "!document.getElementById('recording-result').textContent.includes('Analysing…')")
    articles = page.locator("article").all()
    return {each.locator("h3").text_content(): each.locator(".outcome").inner_text() for each in articles}


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """A deflation on an arm and on a diseased leg."""
    patient = make_patient("one_diseased_leg")
    columns = {"right_arm": [], "left_ankle": []}
    for mmhg in np.linspace(180, 35, 3400).tolist():
        patient.advance()
        for site, values in columns.items():
            values.append(mmhg + patient.pulse_mmhg(site, mmhg))
    path = tmp_path_factory.mktemp("recorded") / "visit.csv"
    Recording.from_columns({site: np.array(values) for site, values in columns.items()}).write(path)
    return path


def verdict_of(path, **options):
    """What `abi analyze` finds."""
    (leg,) = findings.summarise(analyze(read_recording(path), "abi", options))["legs"]
    return "{name}: {verdict}, {index}".format(**leg)


def test_a_nurse_runs_an_exam_by_the_keyboard_and_gets_the_paper(page):
    assert "Not a certified medical device" in page.inner_text("header")
    page.select_option("#patient", "hypotensive")  # The shortest exam.
    set_speed(page, 20)
    shows(page, "Ready")
    shows(page, page.evaluate("String(new Date().getFullYear())"))
    assert page.input_value("#wristband") == wristband_of("hypotensive")
    assert page.inner_text("#answers") == "None applies"
    page.press("#wristband", "Enter")
    shows(page, "START: " + wristband_of("hypotensive"))
    page.keyboard.press("Enter")
    shows(page, "No cuff on a wound")
    page.keyboard.press("Enter")
    shows(page, "Inflating")
    page.press("#wristband", "Escape")
    shows(page, "Press any button")
    for screen in ("Ready", "No cuff on a wound", "Measuring"):
        page.keyboard.press("Enter")
        shows(page, screen)
    assert page.is_disabled("#patient")
    assert has_ink(page, "#lcd")
    assert has_ink(page, "#cuffs canvas")

    shows(page, "DOWN none")
    page.keyboard.press("ArrowDown")
    until(page, "document.querySelector('.slip .finished')")
    expect(page.get_by_text("Down prints the clinician's part")).to_be_visible()
    page.keyboard.press("ArrowDown")
    until(page, "document.querySelector('.clinician .finished')")
    assert page.locator("figcaption").all_inner_texts() == ["The patient's slip", "The clinician's part"]
    set_speed(page, 0)
    assert int(re.search(r"(\d+)/\d+, pulse", page.text_content(".slip"))[1]) < 105
    index = re.search(r"R (\d\.\d\d) Normal", page.text_content("#lcd-text"))[1]
    assert float(index) == pytest.approx(float(page.inner_text("#true-right-index")), abs=0.15)
    expect(page.locator(".clinician").get_by_text(f"ABI {index}").first).to_be_in_viewport()
    assert all("certified" in text for text in page.locator(".sheet").all_inner_texts())
    assert has_ink(page, ".sheet canvas")
    assert page.evaluate("beeps")
    assert_accessible(page)
    page.click("#tear-off")
    assert not page.inner_text("#paper")


def test_a_button_is_held_by_mouse_key_or_finger_and_a_click_is_one_press_at_any_speed(page):
    set_speed(page, 20)
    for _ in range(3):
        page.keyboard.press("Escape")
    shows(page, "Ready")
    page.keyboard.press("Enter")
    shows(page, "No cuff on a wound")
    page.keyboard.press("ArrowDown")
    shows(page, ">Patient")
    page.keyboard.press("Enter")
    shows(page, "0_______")
    page.click("[data-button=up]", delay=100)
    page.click("[data-button=start]", delay=100)
    shows(page, "10______")
    page.hover("[data-button=up]")
    page.mouse.down()
    until(page, "/1[3-9]______/.test(document.getElementById('lcd-text').textContent)")
    page.mouse.up()
    until(page, "!document.querySelector('.keys .down')")
    page.keyboard.down("Enter")
    shows(page, ">Patient")
    page.keyboard.up("Enter")
    assert re.search(r">Patient +1\d\n", page.text_content("#lcd-text"))

    page.keyboard.press("Enter")
    shows(page, "000000")
    box, touch = page.locator("[data-button=up]").bounding_box(), page.context.new_cdp_session(page)
    finger = {"x": box["x"] + 20, "y": box["y"] + 20}
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [finger]})
    until(page, "/[3-9]00000/.test(document.getElementById('lcd-text').textContent)")
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    until(page, "!document.querySelector('.keys .down')")


def test_the_last_patient_s_wristband_is_gone_as_soon_as_another_is_chosen(page):
    before = page.input_value("#wristband")
    at_once = page.evaluate("""() => {
        const choice = document.getElementById("patient");
        choice.value = "severe_disease";
        choice.dispatchEvent(new Event("change"));
        return document.getElementById("wristband").value;
    }""")
    until(page, "document.getElementById('wristband').value")
    assert at_once == ""
    assert page.input_value("#wristband") != before


def test_a_dropped_recording_reads_as_abi_analyze_reads_it(page, recorded):
    text = recorded.read_text()
    in_another_form = "Ward 3\n" + text.replace("right_arm_mmhg", "Right arm (mmHg)").replace(",", ";")
    markup = "<img src=x><b>visit.csv"
    set_speed(page, 0)
    outcomes = drop(
        page,
        {
            markup: in_another_form,
            "dewi.csv": text,
            "dewi.csv.settings.json": '{"method": "dewi"}',
            "broken.csv": "time_s,cuff_mmhg\n0,120\n0.01,<i>x</i>\n0.02,119\n",
        },
    )
    assert list(outcomes) == [markup, "dewi.csv", "broken.csv"]
    assert "REFER" in verdict_of(recorded)
    assert verdict_of(recorded) in outcomes[markup]
    assert verdict_of(recorded, method="dewi") in outcomes["dewi.csv"]
    assert "line 3: '<i>x</i>'" in outcomes["broken.csv"]
    assert not page.locator("article :is(img, b, i)").count()
    page.locator("article canvas").first.click(trial=True, timeout=PATIENCE_MS / 10)  # Nothing covers it.


def test_the_export_works_on_a_phone_from_a_plain_server_under_a_path(browser, serving, tmp_path, recorded):
    assert main(["panel", "--board", "pico-2cuff", "--export", str(tmp_path / "ward" / "abi")]) == 0
    plain = ThreadingHTTPServer(("127.0.0.1", 0), partial(PlainFiles, directory=tmp_path))
    url = f"http://127.0.0.1:{plain.server_port}/ward/abi/"
    with serving(plain), visiting(browser, url, color_scheme="dark", **PHONE) as page:
        set_speed(page, 20)
        page.select_option("#exam", "pulse_return")
        page.tap("#run")
        until(page, "document.querySelector('#cuffs .cuff-1 .value').textContent > 30")
        assert "Right wrist" in page.inner_text("#cuffs")
        expect(page.locator("#lcd")).to_be_in_viewport(ratio=1)
        expect(page.locator("#pressures")).to_be_in_viewport(ratio=1)
        page.tap("#emergency-stop")
        shows(page, "EMERGENCY STOP")
        until(page, "[...document.querySelectorAll('#cuffs .value')].every(each => each.textContent < 15)")
        page.select_option("#fault", "power_loss")
        page.tap("#inject")
        until(page, "!document.getElementById('lcd-text').textContent.trim()")
        set_speed(page, 0)

        outcomes = drop(page, {"visit.csv": recorded.read_text(), "kpa.csv": "time_s,cuff_kpa\n0,1\n0.01,1"})
        assert verdict_of(recorded) in outcomes["visit.csv"]
        assert "“abi analyze” read many more forms" in outcomes["kpa.csv"]
        assert_accessible(page)
