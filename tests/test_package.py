import ast
import os
import re
import subprocess
import sys
import zipfile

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


def test_only_the_solvers_and_the_writers_read_the_aligned_arrays():
    folders = ("pages", "smsim/ui", "smsim/plots", "smsim/datasets", "smsim/io/read")
    files = [ROOT / "smsim/cli.py", *(file for name in folders for file in modules_in(name))]
    arrays = re.compile(r"\.(aligned|solution)\b")
    assert [file for file in files if arrays.search(file.read_text(encoding="utf-8"))] == []


def test_every_public_name_has_an_example():
    public = {name: getattr(smsim, name) for name in smsim.__all__}
    del public["datasets"], public["Progress"]  # a package, and an alias that can have no docstring
    del public["Dataset"], public["Result"]
    public |= {f"datasets.{name}": getattr(smsim.datasets, name) for name in smsim.datasets.__all__}
    for kind in (smsim.Problem, smsim.Fit, smsim.Population):
        members = [name for name in dir(kind) if not name.startswith("_")]
        public |= {f"{kind.__name__}.{name}": getattr(kind, name) for name in members}
    described = {name: thing.__doc__ or "" for name, thing in public.items()}
    lacking = [name for name, text in described.items() if ">>> " not in text]
    assert [name for name in lacking if not described[name].startswith("Internal")] == []
