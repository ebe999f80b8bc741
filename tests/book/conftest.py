import contextlib
import json
import os
import secrets
import shlex
import shutil
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from chromium import NO_CHROMIUM, QUIET, find_chromium
from executions import kernel_environment
from hosts import build_host, served
from support import ROOT


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        needs = set(getattr(item, "fixturenames", []))
        if needs & {"binder", "colab"}:
            item.add_marker("notebooks")
        elif needs & {"browser", "html"}:
            item.add_marker("book")


@pytest.fixture(scope="session")
def browser():
    path = find_chromium()
    if path is None:
        stop = pytest.fail if os.environ.get("RSBOOK_REQUIRE_BROWSER") else pytest.skip
        stop(NO_CHROMIUM)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def tab(browser):
    """A page that can reach only loopback, with its errors listed in `tab.problems`."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    page = context.new_page()
    page.problems = []

    def refuse(route):
        page.problems.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith(("http://127.0.0.1:", "blob:", "data:")), refuse)
    page.on("pageerror", lambda error: page.problems.append(str(error)))
    page.on("console", lambda line: line.type == "error" and page.problems.append(line.text))
    yield page
    context.close()


@pytest.fixture(scope="session")
def html():
    """The folder of the built site; RSBOOK_HTML=_build/preview/html tests a single page."""
    folder = ROOT / os.environ.get("RSBOOK_HTML", "_build/html")
    if not (folder / "book").exists():
        pytest.fail(f"there is no site in {folder}: run make test-book, which builds it")
    return folder


@pytest.fixture(scope="session")
def site(browser, html):
    """The address of the built site."""
    with served(html) as address:
        yield address


@pytest.fixture(scope="session")
def copy_project():
    """Return a function that copies the project's files, less those that git ignores."""

    def copy(target):
        listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
        for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
            if (ROOT / name).is_file():
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, target / name)

    return copy


@pytest.fixture
def serve_lab(browser, tmp_path):
    """Return a function that runs a command that starts JupyterLab, and gives its address."""
    servers = []

    def serve(command, folder, **variables):
        token = secrets.token_hex()
        folders = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR"]
        variables = dict.fromkeys(folders, str(tmp_path)) | {"JUPYTER_TOKEN": token} | variables
        flags = ["--no-browser", "--ip=127.0.0.1", "--allow-root"]
        flags += ["--LabApp.expose_app_in_browser=1", "--LabApp.extension_manager=readonly"]
        if command[0] == "make":
            flags = [f"LAB_FLAGS={shlex.join(flags)}"]
        server = subprocess.Popen(
            [*command, *flags], cwd=folder, env=kernel_environment(**variables)
        )
        servers.append(server)
        deadline = time.monotonic() + 240
        while not list(tmp_path.glob("jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline, "no JupyterLab"
            time.sleep(0.2)
        port = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())["port"]
        return f"http://127.0.0.1:{port}/?token={token}"

    yield serve
    for server in servers:
        # A server that is asked to stop while a kernel is starting can wait for ever.
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in psutil.Process(server.pid).children(recursive=True):
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
        server.kill()
        server.wait()


@pytest.fixture
def lab(serve_lab, tmp_path):
    """The address of a JupyterLab set up as a reader's is, serving `tmp_path / "root"`."""
    (tmp_path / "root").mkdir(exist_ok=True)
    command = [sys.executable, "-m", "jupyterlab", f"--LabApp.app_settings_dir={ROOT / 'binder'}"]
    return serve_lab(command, tmp_path / "root").replace("/?", "/lab?")


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    """A folder that all the workers see."""
    folder = tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


@pytest.fixture(scope="session")
def binder(shared, copy_project):
    """Binder's versions, with the steps in binder/ taken. `binder.run(cells)` starts a kernel."""
    return build_host("binder", shared, copy_project)


@pytest.fixture(scope="session")
def colab(shared, copy_project):
    """Colab's versions, after a notebook's first cell. `colab.run(cells)` starts a kernel."""
    return build_host("colab", shared, copy_project)


@pytest.fixture
def open_in_binder(binder, tab, serve_lab, tmp_path):
    """Return a function that opens a notebook in `tab`, in Binder's JupyterLab, ready to run."""
    (tmp_path / "root").mkdir()
    command = [binder.python, "-m", "jupyterlab", f"--LabApp.app_settings_dir={ROOT / 'binder'}"]
    variables = binder.variables | {"JUPYTER_CONFIG_DIR": str(tmp_path)}
    address = serve_lab(command, tmp_path / "root", **variables)
    tab.set_default_timeout(240_000)

    def open_notebook(notebook, name="chapter", subshells=False):
        if subshells:
            # JupyterLab's own default, which binder/overrides.json turns off.
            settings = tmp_path / "lab" / "user-settings" / "@jupyterlab" / "apputils-extension"
            settings.mkdir(parents=True, exist_ok=True)
            choice = json.dumps({"commsOverSubshells": "perCommTarget"})
            (settings / "kernels-settings.jupyterlab-settings").write_text(choice)
        nbformat.write(notebook, tmp_path / "root" / f"{name}.ipynb")
        # In a workspace of its own, it is the only notebook open.
        tab.goto(address.replace("/?", f"/lab/workspaces/{name}/tree/{name}.ipynb?"))
        tab.wait_for_function(
            """name => {
                const session = window.jupyterapp?.shell.currentWidget?.sessionContext?.session;
                return session?.path === name && session.kernel?.status === 'idle';
            }""",
            arg=f"{name}.ipynb",
        )
        # ipykernel 7.0.1 can stall with cells still waiting, so keep sending it messages.
        kernel = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
        tab.evaluate(f"setInterval(() => {kernel}.requestKernelInfo(), 2000)")

    return open_notebook
