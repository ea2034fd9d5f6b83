"""Tests the report.html of a real batch in Chromium. scripts/test_report.sh runs it."""

# mypy: disable-error-code="import-not-found"

import argparse
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from selenium.webdriver import Chrome, ChromeOptions
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
ODD_NAME = "<img src=x onerror=alert(1)> &amp; 'é'.cnf"
ODD_SOLVER = "<b>denier</b>"
SOLVERS = ["kishon=kishon {}", "haifa=kishon --preset haifa {}", f"{ODD_SOLVER}=sh denier {{}}"]
WRONG_ANSWER = 2


def make_report(kishon: Path, folder: Path) -> Path:
    instances = folder / "in"
    instances.mkdir()
    for name in ("queens-8.cnf", "queens-8.xml", "golomb-7.xml"):
        shutil.copy(BENCHMARKS / name, instances)
    for name in (ODD_NAME, "void-9.cnf", "void-10.cnf"):
        (instances / name).write_text("p cnf 1 2\n1 0\n-1 0\n")
    (folder / "denier").write_text("echo s UNSATISFIABLE")
    run = ["run", "in", "--out", "out", "--time-limit", "60"]
    for arguments in (run + [f"--solver={solver}" for solver in SOLVERS], ["report", "out"]):
        done = subprocess.run([kishon, "bench", *arguments], cwd=folder, capture_output=True, check=False)
        assert done.returncode == WRONG_ANSWER, done
    # Away from the batch, so that it can lean on no other file.
    return (folder / "out/report.html").rename(folder / "alone.html")


def start_browser() -> Chrome:
    options = ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    flags = ["headless", "disable-gpu", "disable-background-networking", "disable-component-update"]
    flags += ["disable-quic", "disable-sync", "no-first-run", "window-size=1400,2600"]
    # Chromium's sandbox refuses to start as root.
    for flag in flags + (["no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return Chrome(options=options, service=Service(shutil.which("chromedriver")))


def section(browser: Chrome, title: str) -> WebElement:
    return browser.find_element(By.XPATH, f"//section[h2='{title}']")


def texts(parent: WebElement, selector: str) -> list[str]:
    return [element.text for element in parent.find_elements(By.CSS_SELECTOR, selector)]


def sort_by(table: WebElement, title: str, column: int) -> list[str]:
    table.find_element(By.XPATH, f".//th[button='{title}']").click()
    return texts(table, f"td:nth-child({column})")


def test_plots_are_drawn(browser: Chrome) -> None:
    for title, count in (("Solvers", 1), ("Pairs of solvers", 2), ("Bounds over time", 1)):
        plots = section(browser, title).find_elements(By.TAG_NAME, "svg")
        assert len(plots) == count, title
        assert all(plot.is_displayed() and plot.size["height"] > 200 for plot in plots), title
    assert len(section(browser, "Pairs of solvers").find_elements(By.TAG_NAME, "circle")) == 2 * 6
    assert {"kishon", "haifa", "virtual best"} <= set(texts(section(browser, "Solvers"), "svg text"))


def test_tables_sort_both_ways(browser: Chrome) -> None:
    solvers = section(browser, "Solvers")
    assert sort_by(solvers, "Solved", 2) == ["3", "6", "6", "6"]
    assert sort_by(solvers, "Solved", 2) == ["6", "6", "6", "3"]
    assert sort_by(solvers, "PAR-2", 1)[-1] == ODD_SOLVER
    assert sort_by(section(browser, "Instances"), "Instance", 1)[-2:] == ["void-9.cnf", "void-10.cnf"]


def test_odd_names_stay_text(browser: Chrome) -> None:
    assert ODD_NAME in texts(section(browser, "Instances"), "td")
    assert ODD_SOLVER in texts(section(browser, "Solvers"), "svg text")
    faults = texts(section(browser, "Wrong answers"), "li")
    assert len(faults) == 3 and all(fault.startswith(ODD_SOLVER) for fault in faults), faults
    assert not browser.find_elements(By.CSS_SELECTOR, "img, b")


def test_nothing_is_loaded_and_nothing_fails(browser: Chrome) -> None:
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kishon", type=Path)
    parser.add_argument("screenshot", type=Path, nargs="?")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, start_browser() as browser:
        browser.get(make_report(arguments.kishon.resolve(), Path(folder)).as_uri())
        if arguments.screenshot:
            browser.save_screenshot(str(arguments.screenshot))
        test_plots_are_drawn(browser)
        test_tables_sort_both_ways(browser)
        test_odd_names_stay_text(browser)
        test_nothing_is_loaded_and_nothing_fails(browser)


if __name__ == "__main__":
    main()
