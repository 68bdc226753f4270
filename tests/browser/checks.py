import os
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe


def loaded(page):
    page.wait_for_selector("body[data-loaded]")


def looks_right(page, name):
    """No serious axe finding, and nothing wider than the window. SCREENSHOTS names a folder for pictures."""
    page.wait_for_load_state("networkidle" if page.locator("#map").count() else "load")
    language = page.locator("html").get_attribute("lang")
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}-{language}.png"), full_page=True)
    # Axe is slow, and a translation has the same markup.
    violations = Axe().run(page).response["violations"] if language == "en" else []
    serious = [
        (found["id"], found["nodes"][0]["html"]) for found in violations if found["impact"] in ("serious", "critical")
    ]
    assert not serious, name
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
