import ast
import inspect
import os
import re
import subprocess
import sys
import zipfile

import pytest

import smsim
from tests.support import ROOT


def run(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


def modules_in(folder):
    """A folder that has moved must fail its guard, and not leave it with nothing to look at."""
    files = sorted((ROOT / folder).rglob("*.py"))
    assert files, folder
    return files


def test_importing_smsim_loads_nothing_heavy():
    loaded = run("-c", "import smsim, sys; print(*sys.modules)", cwd=ROOT).split()
    assert "smsim" in loaded
    assert not {"streamlit", "plotly", "geopandas"} & set(loaded)


def test_the_core_imports_only_numpy_pandas_and_scipy():
    imported = set()
    for file in modules_in("smsim/core"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    assert imported - set(sys.stdlib_module_names) == {"numpy", "pandas", "scipy", "smsim"}


def test_the_wheel_works_from_any_folder(tmp_path):
    run("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    elsewhere = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(tmp_path / "site")}}
    assert "crumbshire" in run("-m", "smsim", "data", **elsewhere)
    script = """
from smsim.home import HOME
from streamlit.testing.v1 import AppTest
app = AppTest.from_file(str(HOME / "app.py"), default_timeout=120)
app.switch_page("pages/cakemap.py").run()
print(HOME.name, (HOME / ".streamlit/config.toml").exists(), app.title[0].value, len(app.exception))
"""
    assert run("-c", script, **elsewhere).split() == ["_app", "True", "CakeMap", "0"]


def test_only_the_solvers_and_the_writers_read_the_problems_arrays():
    folders = ("pages", "smsim/ui", "smsim/plots", "smsim/datasets", "smsim/io/read")
    files = [ROOT / "smsim/commands.py", *(file for name in folders for file in modules_in(name))]
    arrays = re.compile(r"(?<!core)\.(arrays|solution)\b")
    assert [file for file in files if arrays.search(file.read_text(encoding="utf-8"))] == []


def public_things():
    """Every public function, class, method and property, by name."""
    found = {name: getattr(smsim, name) for name in smsim.__all__}
    del found["datasets"], found["Progress"]  # a package, and an alias that can have no docstring
    for module in ("datasets", "plot"):
        inside = getattr(smsim, module)
        found |= {f"{module}.{name}": getattr(inside, name) for name in inside.__all__}
    for kind in (smsim.Problem, smsim.Fit, smsim.Population):
        members = [name for name in dir(kind) if not name.startswith("_")]
        found |= {f"{kind.__name__}.{name}": getattr(kind, name) for name in members}
    found |= {"Trace.steps": smsim.Trace.steps, "Trace.metrics": smsim.Trace.metrics}
    return {
        name: thing
        for name, thing in found.items()
        if not (thing.__doc__ or "").startswith("Internal")
    }


PUBLIC = public_things()
# Of the classes, only Problem has a public constructor.
CALLABLES = ["Problem", *(name for name, thing in PUBLIC.items() if inspect.isfunction(thing))]


def section(thing, heading):
    """The lines under a heading of a numpy-style docstring."""
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True)).get(heading, "").splitlines()


def test_every_public_name_has_an_example():
    assert [name for name, thing in PUBLIC.items() if ">>> " not in (thing.__doc__ or "")] == []


@pytest.mark.parametrize("name", CALLABLES)
def test_a_public_docstring_lists_every_parameter(name):
    entries = [line for line in section(PUBLIC[name], "Parameters") if line[:1].strip()]
    listed = {word for entry in entries for word in re.findall(r"\w+", entry.split(":")[0])}
    assert listed == set(inspect.signature(PUBLIC[name]).parameters) - {"self"}


def test_a_public_docstring_says_what_is_returned():
    returning = [
        name
        for name in CALLABLES
        if inspect.signature(PUBLIC[name]).return_annotation not in (None, "None")
    ]
    assert len(returning) > 40
    assert [name for name in returning if not section(PUBLIC[name], "Returns")] == []


def test_the_manual_names_every_public_name():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [name for name in smsim.__all__ if not re.search(rf"`{name}\b", manual)] == []
