import subprocess
import sys


def test_importing_loads_nothing_heavy():
    code = "import sys, qg_core; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "qg_core.plans" in loaded
    assert not loaded & {"matplotlib", "pandas", "ipywidgets", "tclab", "pooch"}
