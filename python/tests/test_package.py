"""What is installed, and what the manual says of it."""

import importlib.metadata
import inspect
import re
import sys
import sysconfig
import tomllib
from types import ModuleType

import pytest
from support import ROOT

import psmc

MANUAL = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("index", range(len(MANUAL)))
def test_the_manual_runs(index: int) -> None:
    assert "assert" in MANUAL[index]
    exec(MANUAL[index], {})


def test_it_installs_one_name_with_its_types() -> None:
    files = [str(file) for file in importlib.metadata.files("psmc") or []]
    assert {file.split("/")[0] for file in files} == {"psmc", f"psmc-{psmc.__version__}.dist-info"}
    assert {"psmc/py.typed", "psmc/_native.pyi", "psmc/_native.abi3.so"} <= set(files)
    assert {name for name in dir(psmc) if name[0] != "_"} == set(psmc.__all__)


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="the GIL is always on")
def test_a_free_threaded_python_turns_the_gil_on() -> None:
    assert vars(sys)["_is_gil_enabled"]()


def test_it_has_the_version_of_the_library() -> None:
    manifest = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))
    assert psmc.__version__ == manifest["workspace"]["package"]["version"]


@pytest.mark.parametrize("module", [psmc, psmc.bounds, psmc.reference])
def test_everything_public_has_a_docstring(module: ModuleType) -> None:
    for item in (getattr(module, name) for name in module.__all__):
        assert item.__doc__ or not callable(item), item
        for name in vars(item) if inspect.isclass(item) else ():
            assert name[0] == "_" or getattr(item, name).__doc__, (item, name)
