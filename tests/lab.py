"""JupyterLab on this computer, driven in Chromium as a researcher would drive it."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.browser import chromium
from tests.projects import environment

_PATIENCE_MS = 300_000
# With every cell in the page, and no prompt for news from the internet.
_SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


class Lab:
    """An open notebook."""

    def __init__(self, page):
        self.page = page

    def _cell(self, text):
        return self.page.locator(".jp-CodeCell", has_text=text).first

    def retype(self, old, new):
        """In each cell that has it, replace a piece of code by hand."""
        cells = self.page.locator(".jp-CodeCell .cm-content", has_text=old)
        assert cells.count(), old
        while cells.count():
            editor = cells.first
            editor.scroll_into_view_if_needed()
            editor.click()
            lines = editor.locator(".cm-line").all_text_contents()
            self.page.keyboard.press("ControlOrMeta+a")
            self.page.keyboard.insert_text("\n".join(lines).replace(old, new))

    def add_cell(self, after, source):
        self._cell(after).locator(".cm-content").click()
        for key in ("Escape", "b", "Enter"):
            self.page.keyboard.press(key)
            self.page.wait_for_timeout(300)
        self.page.keyboard.insert_text(source)

    def run_all(self):
        self.page.get_by_role("menuitem", name="Run", exact=True).click()
        self.page.locator(".lm-Menu-itemLabel").get_by_text("Run All Cells", exact=True).click()
        ended = self.page.locator(
            ".jp-OutputArea .answer, .jp-RenderedText[data-mime-type*=stderr]"
        )
        ended.first.wait_for(state="attached", timeout=_PATIENCE_MS)

    def save(self, path):
        before = path.stat().st_mtime_ns
        self.page.keyboard.press("ControlOrMeta+s")
        while path.stat().st_mtime_ns == before:
            self.page.wait_for_timeout(100)
        self.page.wait_for_timeout(500)

    def pictures_under(self, text):
        return self._cell(text).locator(".jp-OutputArea img").count()

    def shown(self, selector=""):
        return self.page.locator(f".jp-OutputArea {selector}").all_text_contents()


@contextmanager
def lab(notebook, home):
    """Serve a notebook's folder on the loopback address, and open the notebook."""
    for name, values in _SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    folders = {"RUNTIME_DIR": "runtime", "CONFIG_DIR": "config", "DATA_DIR": "data"}
    variables = {f"JUPYTER_{name}": str(home / folder) for name, folder in folders.items()}
    variables |= {
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
    }
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--LabApp.news_url=None"]
    options += ["--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with chromium() as browser, (home / "lab.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options, str(notebook.parent)],
            env=environment(**variables),
            stdout=log,
            stderr=log,
        )
        try:
            address = _address(server, home)
            page = browser.new_page(viewport={"width": 1366, "height": 900})
            page.set_default_timeout(_PATIENCE_MS // 4)
            page.goto(f"{address['url']}lab/tree/{notebook.name}?token={address['token']}")
            page.get_by_text("| Idle").wait_for()
            yield Lab(page)
        finally:
            server.terminate()
            server.wait()


def _address(server, home):
    for _ in range(_PATIENCE_MS // 100):
        assert server.poll() is None, (home / "lab.log").read_text()
        for path in (home / "runtime").glob("jpserver-*.json"):
            if "is running at" in (home / "lab.log").read_text():
                return json.loads(path.read_text())
        time.sleep(0.1)
    raise AssertionError("JupyterLab did not start")
