import json
import shlex

import pytest

from qg_core.cli import main


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Run a command line in an empty folder. Return its answer, or its one-line complaint."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        try:
            found = main(shlex.split(line))
        except SystemExit as stop:
            found = stop.code
        out, err = capsys.readouterr()
        assert found == status, err
        if status:
            assert out == "" and err.count("\n") == 1
            return err
        assert err == ""
        return json.loads(out) if "--json" in line else " ".join(out.split())

    return run
