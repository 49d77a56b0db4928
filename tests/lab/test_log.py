import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qg_core import lab
from qg_core.lab.log import LogWriter

# Never regenerate this file: it stands for the logs that students have already saved.
VERSION_1 = Path(__file__).with_name("simulated_log_v1.csv")
TEXT = VERSION_1.read_text(encoding="ascii")


def table(run):
    return np.column_stack(
        [run.times, run.readings, run.powers, run.predictions, run.true_readings]
    )


def opened(folder, data):
    (folder / "log.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return lab.read_log(folder / "log.csv")


def test_a_version_1_log_opens_whole():
    run = lab.read_log(VERSION_1)
    np.testing.assert_allclose(table(run), pd.read_csv(VERSION_1, comment="#"), rtol=1e-14)
    assert run.times.tolist() == list(range(12)) and run.simulated and run.ended == "completed"
    head = [line[2:].split(": ") for line in TEXT.splitlines()[1:-1] if line[0] == "#"]
    assert run.settings == dict(head) and run.settings["seed"] == "7"
    assert (run.model.gain1, run.model.sensor_lag) == (0.003202, 16.39)
    assert run.residuals.shape == (12, 2) and run.warnings == ()


@pytest.mark.parametrize("controller", [lab.LQG(lab.Model(ambient=20.5)), lab.Steps({2: (9, 1)})])
def test_each_row_is_on_disk_as_it_is_taken(tmp_path, controller):
    log = tmp_path / "é run.csv"

    def compare(run):
        saved = lab.read_log(log)
        np.testing.assert_array_equal(table(saved), table(run))
        assert saved.settings == run.settings

    assert lab.run(lab.SimulatedBoard(1), controller, 9, log=log, watch=compare).times.size == 9
    assert b"\r" not in log.read_bytes()


def test_a_log_cut_at_any_byte_keeps_every_complete_row(tmp_path):
    whole, body = table(lab.read_log(VERSION_1)), TEXT.index("\n0,") + 1
    for end in range(TEXT.index("time_s"), TEXT.index("# ended")):
        run = opened(tmp_path, TEXT[:end] + "\0" * (end % 3))
        np.testing.assert_array_equal(table(run), whole[: TEXT[body:end].count("\n")])
        assert "killed" in run.warnings[0]


def test_a_log_is_never_overwritten_and_is_reused_only_if_it_matches(tmp_path, ports):
    log, board = tmp_path / "a.csv", lab.SimulatedBoard(1)
    first = lab.run(board, lab.LQG(), 9, log=log, reuse=True)
    before = log.read_bytes()
    with pytest.raises(ValueError, match="never overwritten"):
        lab.run(board, lab.LQG(), 9, log=log)
    with pytest.raises(ValueError, match="never overwritten"):  # it appeared while connecting
        LogWriter(log, {}, sync=False)
    with pytest.raises(ValueError, match="board simulated, not real"):
        lab.run(lab.Board(), lab.LQG(), 9, log=log, reuse=True)
    with pytest.raises(ValueError, match="integral False, not True"):
        lab.run(board, lab.LQG(integral=True), 9, log=log, reuse=True)
    again = lab.run(board, lab.LQG(), 9, log=log, reuse=True)
    np.testing.assert_array_equal(table(again), table(first))
    assert "Nothing new was recorded" in str(again) and log.read_bytes() == before


def test_a_real_log_is_reused_without_the_board(firmware, ports, tmp_path):
    lab.run(lab.Board(), lab.LQG(), 3, log=tmp_path / "a.csv")
    ports.clear()
    assert lab.run(lab.Board(), lab.LQG(), 3, log=tmp_path / "a.csv", reuse=True).times.size == 3


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r\r\n"),
        TEXT.replace(",", "\t"),
        TEXT.rstrip(),
        TEXT.replace("time_s", "TIME_S"),
        "".join(
            f"{line};;;;;;;;\n" if "#" in line else line.replace(",", ";").replace(".", ",") + "\n"
            for line in TEXT.splitlines()
        ),
    ],
    ids=["mark", "utf16", "windows", "historian", "tabs", "no-newline", "case", "decimal-comma"],
)
def test_a_log_that_was_saved_again(tmp_path, data):
    run, original = opened(tmp_path, data), lab.read_log(VERSION_1)
    np.testing.assert_array_equal(table(run), table(original))
    assert run.settings == original.settings and run.ended == "completed"
    assert run.warnings == ()


@given(st.text(min_size=1))
def test_text_from_a_device_stays_one_cell_of_text(tmp_path_factory, text):
    log, firmware = tmp_path_factory.mktemp("log") / "a.csv", f'x,=1+1;"{text}\n@x'
    writer = LogWriter(log, {"board": "real", "duration": "1", "firmware": firmware}, sync=False)
    writer.begin()
    writer.close("completed")
    assert lab.read_log(log).settings["firmware"] == firmware
    for separator in ",;\t":
        cells = list(csv.reader(log.read_text().splitlines(), delimiter=separator))[3]
        assert len(cells) == 1 and cells[0].startswith("# firmware")


def test_gaps_are_counted_in_any_stretch(tmp_path):
    lines = [line for line in TEXT.splitlines(True) if not line.startswith(("3,", "4,", "11,"))]
    run = opened(tmp_path, "".join(lines))
    assert run.gaps == [(3, 2), (11, 1)]
    assert run.between(4, 9).gaps == [(4, 1)] and run.between(5, 11).gaps == []


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "not a lab log"),
        (b"PK\x03\x04\xff\x00\n", "not a lab log"),
        ("Time,T1\r\r\n0,21\r\r\n", "not a lab log.*Historian"),
        (TEXT.replace("log: 1", "log: 2"), "upgrade"),
        (TEXT.replace("# board", "# bored"), "lost its"),
        (TEXT.replace("power1_pct", "Q1"), "named 'power1_pct'"),
        (TEXT.replace("\n5,", "\n5,,"), r"line \d+ has 10 cells"),
        (TEXT.replace("\n5,", "\n5,x"), r"line \d+: reading1_C is 'x"),
        (TEXT.replace("\n5,", "\n3,"), "sorted or edited"),
    ],
    ids=range(9),
)
def test_a_damaged_log_is_refused_with_the_cause(tmp_path, data, message):
    with pytest.raises(ValueError, match=message):
        opened(tmp_path, data)


def test_a_missing_file_or_folder(tmp_path):
    with pytest.raises(ValueError, match="cannot be opened"):
        lab.read_log(tmp_path / "a.csv")
    with pytest.raises(ValueError, match="cannot be created"):
        lab.run(lab.SimulatedBoard(), lab.LQG(), 1, log=tmp_path / "no" / "a.csv")
