"""The built site, served from a sub-path as GitHub Pages does, and a browser to read it."""

import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
import yaml
from playwright.sync_api import Error, sync_playwright

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
SUB_PATH = "/some-repository/"
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


def unavailable(reason):
    (pytest.fail if os.environ.get("QG_REQUIRE_BROWSER") else pytest.skip)(reason)


def pytest_generate_tests(metafunc):
    if "name" in metafunc.fixturenames:
        toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
        names = [entry["file"] for part in toc["parts"] for entry in part["chapters"]]
        metafunc.parametrize("name", [toc["root"], *names])


class Pages(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.removeprefix(SUB_PATH[:-1]) if path.startswith(SUB_PATH) else "/missing"
        return super().translate_path(inside)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="package")
def browser():
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        own = Path(playwright.chromium.executable_path).exists()
        try:
            yield playwright.chromium.launch(executable_path=None if own else found, args=QUIET)
        except Error:
            unavailable("no browser: install Chromium, or run `playwright install chromium`")


@pytest.fixture(scope="package")
def site():
    if not (SITE / "student-edition.zip").exists():
        unavailable("the site is not built: run `python run.py book` first")
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Pages, directory=SITE))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
    server.shutdown()
    server.server_close()


@pytest.fixture
def page(browser, site):
    """A phone-sized page. Any error, failed request or outside request fails the test."""
    context = browser.new_context(viewport={"width": 360, "height": 740})
    page, problems = context.new_page(), []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith(site), refuse)
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("response", lambda reply: reply.status >= 400 and problems.append(reply.url))
    page.on("requestfailed", lambda r: "ABORTED" not in r.failure and problems.append(r.url))
    yield page
    context.close()
    assert problems == []
