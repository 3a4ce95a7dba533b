import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service


class Page:
    """A report, as the browser shows it."""

    def __init__(self, browser, path):
        self.browser = browser
        browser.get(Path(path).resolve().as_uri())

    def each(self, selector, expression):
        return self.browser.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})", selector)

    def text(self, selector):
        return "\n".join(self.each(selector, "e.innerText"))

    def grade(self):
        return self.each("#verdict", "e.className")[0]

    def table(self, selector):
        """The numbers of each row, by its name. A dash is NaN."""
        rows = self.each(f"{selector} tr", "[...e.cells].map(cell => cell.innerText)")[1:]
        return {name: [float(cell.rstrip("%").replace("–", "nan")) for cell in cells if cell]
                for name, *cells in rows}

    def points(self, figure, line):
        """The corners of a line, in the units that a reader takes from the axes' labels."""
        steps = self.each(f"{figure} path.{line}", "e.getAttribute('d')")[0]
        pixels = np.array(steps.strip("MZ").split(), float).reshape(-1, 2)
        values = []
        for axis, column in zip("xy", pixels.T):
            ticks = self.each(f"{figure} .{axis}.tick",
                              f"[+e.getAttribute('{axis}'), +e.textContent]")
            values.append(np.polyval(np.polyfit(*np.transpose(ticks), 1), column))
        return values

    def assert_sound(self):
        """It loads nothing, raises no error, fits the window, and has only drawable plots."""
        assert self.browser.get_log("browser") == []
        assert self.each("script, img, link, iframe, [src], [href]:not([href^='#'])", "1") == []
        assert self.each("html", "e.scrollWidth <= e.clientWidth") == [True]
        assert min(self.each("svg", "e.getBoundingClientRect().height")) > 80
        assert not any(self.each("svg", "/nan|inf/i.test(e.innerHTML)"))


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
             "disable-background-networking", "disable-component-update", "disable-dev-shm-usage",
             "window-size=1200,900", f"user-data-dir={tmp_path_factory.mktemp('profile')}"]
    # As root, it does not start with its sandbox.
    for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        driver.set_network_conditions(offline=True, latency=0, throughput=0)
        yield driver


@pytest.fixture
def report(program, browser):
    """Runs a command with --report, and opens the page. Its `printed` is the standard output."""

    def run(*arguments):
        printed = program(*arguments, "--report", "page.html").stdout
        assert os.path.getsize("page.html") < 2e6
        page = Page(browser, "page.html")
        page.printed = printed
        page.assert_sound()
        return page

    return run
