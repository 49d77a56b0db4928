"""One chapter in a real JupyterLab, on the loopback address."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

CHAPTER = Path(__file__).parents[2] / "notebooks" / "02_order_statistics.ipynb"


@pytest.fixture
def lab(browser, tmp_path):
    shutil.copy(CHAPTER, tmp_path)
    settings = tmp_path / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    # Keep every cell in the page, not just those in view.
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    folders = {
        "JUPYTER_RUNTIME_DIR": tmp_path / "runtime",
        "JUPYTER_CONFIG_DIR": tmp_path / "config",
        "JUPYTERLAB_SETTINGS_DIR": tmp_path / "settings",
        "JUPYTERLAB_WORKSPACES_DIR": tmp_path / "workspaces",
    }
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=tmp_path,
        env=os.environ | {name: str(folder) for name, folder in folders.items()},
    )
    page = browser.new_page()
    try:
        for _ in range(600):
            if found := [f for f in tmp_path.glob("runtime/jpserver-*.json") if f.stat().st_size]:
                break
            time.sleep(0.1)
        assert found, "JupyterLab did not start"
        info = json.loads(found[0].read_text())
        page.context.route(lambda url: not url.startswith(info["url"]), lambda route: route.abort())
        page.goto(f"{info['url']}lab/tree/{CHAPTER.name}?token={info['token']}")
        yield page
    finally:
        page.close()
        server.terminate()
        server.wait(60)


def test_the_prose_is_clean_and_a_slider_redraws(lab):
    lab.set_default_timeout(120_000)
    lab.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    lab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    picture = lab.locator(".widget-image")
    before = picture.screenshot()
    source = picture.get_attribute("src")
    lab.get_by_role("slider").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", source, timeout=60_000)
    assert picture.screenshot() != before

    prose = " ".join(lab.locator(".jp-MarkdownCell").all_inner_texts())
    assert "Percentiles are uniform" in prose
    for raw in (":::", ":label:", "{prf", "{cite", "$", "Unknown Directive"):
        assert raw not in prose
