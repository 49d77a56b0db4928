import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

from qg_core.reading import _workbook


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def edited(data, old, new):
    """Change the XML of a workbook, to get what Excel writes and openpyxl does not."""
    with zipfile.ZipFile(io.BytesIO(data)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(result := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as target:
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new))
    return result.getvalue()


def array(values):
    np.save(data := io.BytesIO(), values)
    return data.getvalue()


def test_a_sheet_as_people_lay_it_out(read):
    noon = datetime.datetime(2026, 1, 5, 12)
    rows = [["Tank 3"], [], ["When", 'Level\n"A"', "Note"], [None, "m"]]
    rows += [[noon, cell, 'a\t"b'] for cell in (1.234, None, "#N/A", " 2.5", 7)]
    data = workbook(Notes=[["Nothing to report"]], Log=rows)
    for column in ('level "a"', 1):
        assert_array_equal(read(data, column), [1.234, np.nan, np.nan, 2.5, 7])


def test_a_true_number_is_never_read_as_thousands(read):
    assert read(workbook(A=[["a", "b"], [1.234, "0,5"]]), "a").tolist() == [1.234]


def test_formulas_give_their_stored_results_or_nan(read):
    data = workbook(A=[["y"], [1], ["=A2*2"], [3]])
    assert_array_equal(read(data, "y"), [1, np.nan, 3])
    assert read(edited(data, b"A2*2</f>", b"A2*2</f><v>2</v>"), "y").tolist() == [1, 2, 3]


def test_a_sheet_that_declares_too_few_rows_is_read_whole(read):
    data = edited(workbook(A=[["y"], [1], [2], [3]]), b'ref="A1:A4"', b'ref="A1:A2"')
    assert read(data, "y").tolist() == [1, 2, 3]


def test_several_sheets_need_a_choice(read):
    data = workbook(A=[["y"], [1]], B=[["y"], [2], [], [True]])
    for options in ({}, {"sheet": "C"}):
        with pytest.raises(ValueError, match=r"'A', 'B' with sheet="):
            read(data, "y", **options)
    assert read(data, "y", sheet="a").tolist() == [1]
    with pytest.raises(ValueError, match="line 4: y is 'True'"):
        read(data, "y", sheet="B")


def test_a_workbook_that_unpacks_past_the_limit_is_not_opened(read, monkeypatch):
    data = edited(workbook(A=[[1]]), b"<sheetData>", b"<sheetData>" + b" " * 10**6)
    assert len(data) < 10**4 and read(data, 0).tolist() == [1]
    monkeypatch.setattr(_workbook, "LARGEST_UNPACKED", 10**6)
    monkeypatch.delattr(openpyxl, "load_workbook")
    with pytest.raises(ValueError, match="unpacks to more"):
        read(data, 0)


def test_a_damaged_or_endless_workbook(read):
    data = workbook(A=[[1], [2]])
    for contents, message in [
        (data[:500], "damaged"),
        (edited(data, b"</sheetData>", b"<"), "damaged"),
        (edited(data, b'<row r="2"', b'<row r="2000000000"'), "spans over"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(contents, 0)


def test_arrays(read):
    assert read(array(np.array([1, 2], ">i2"))).tolist() == [1, 2]
    assert read(array(np.asfortranarray([[1, 2], [3, 4.5]])), 1).tolist() == [2, 4.5]
    fields = array(np.array([("a", 1.5)], dtype=[("tag", "U1"), ("Y", "f4")]))
    assert read(fields, "y").tolist() == read(fields).tolist() == [1.5]


class _Trap:
    def __reduce__(self):
        return pytest.fail, ("a pickle was loaded",)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (array(np.array([_Trap()])), "pickled"),
        (array(np.zeros(100))[:-8], "damaged"),
        (array(np.zeros(100))[:20], "damaged"),
        (array(np.zeros((2, 2, 2))), "shape"),
        (array(np.zeros(0)), "shape"),
        (array(np.array([1j])), "complex"),
        (array(np.array(["1"])), "not numbers"),
    ],
    ids=range(7),
)
def test_arrays_that_are_no_table(read, contents, message):
    with pytest.raises(ValueError, match=message):
        read(contents, 0)
