import datetime
import io
import re
import subprocess
import sys
import zipfile

import pytest

import rsbook as rs

openpyxl = pytest.importorskip("openpyxl")

ROWS = [["A", "B"], [1.234, 2.345], [5.678, 7.891]]
AB = {"A": [1.234, 5.678], "B": [2.345, 7.891]}


def workbook(hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def edited(data, pattern, replacement):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            if name.endswith("sheet1.xml"):
                part, count = re.subn(pattern, replacement, part)
                assert count
            new.writestr(name, part)
    return file.getvalue()


def values(data, **options):
    return {name: x.dropna().tolist() for name, x in rs.read(data, **options).items()}


def test_stored_numbers_are_never_ambiguous():
    assert values(workbook(S=ROWS)) == AB
    assert values(workbook(S=ROWS), decimal=",") == AB


def test_title_margins_and_numbers_kept_as_text():
    rows = [["Pilot"], [], [None, "Rep", 10, 20], [None, 1, " 1,5", 2.345], [None, 2, 4, 1e-20]]
    assert values(workbook(S=rows)) == {"10": [1.5, 4], "20": [2.345, 1e-20]}


def test_several_sheets():
    data = workbook(Notes=[["about"]], Pilot=ROWS, Final=[["C"], [9]])
    with pytest.raises(ValueError, match=r'"Pilot" and "Final".*sheet="Pilot"'):
        rs.read(data)
    assert values(data, sheet="pilot") == AB
    assert values(data, sheet=3) == values(data, sheet="3") == {"C": [9]}
    with pytest.raises(ValueError, match='no sheet "4"'):
        rs.read(data, sheet=4)


def test_the_only_visible_sheet_with_numbers_is_read_with_a_note():
    data = workbook(Notes=[["about"]], Empty=[], Pilot=ROWS, Old=[[1]], hidden=["Old"])
    assert values(data) == AB
    assert '"Pilot"' in rs.read(data).attrs["notes"][1]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("=B2*2", "formula with no saved result"),
        (datetime.date(2024, 1, 2), "date or a time"),
        (datetime.time(1, 30), "date or a time"),
        (True, "1 and 0"),
        ("#DIV/0!", "spreadsheet's error"),
    ],
)
def test_cells_that_are_not_numbers(cell, cause):
    with pytest.raises(ValueError, match=f"row 4, column 2.*{cause}"):
        rs.read(workbook(S=[*ROWS, [3, cell]]))


def test_saved_results_of_formulas():
    data = workbook(S=[*ROWS, [3, "=B2*2"]])
    cell = rb'<c r="B4".*?</c>'
    assert values(edited(data, cell, b'<c r="B4"><f>B2*2</f><v>4.69</v></c>'))["B"][2] == 4.69
    assert values(edited(data, cell, b'<c r="B4" t="str"><f>""</f><v></v></c>'))["B"] == AB["B"]
    zero = rs.read(edited(data, cell, b'<c r="B4"><f>B2*2</f><v>0</v></c>'))
    assert "saved result is 0" in zero.attrs["notes"][1]


def test_a_wrongly_declared_extent_hides_nothing():
    assert values(edited(workbook(S=ROWS), b'ref="A1:B3"', b'ref="A1:A2"')) == AB


def test_a_workbook_that_inflates_hugely_is_refused():
    file = io.BytesIO(workbook(S=ROWS))
    with (
        zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w") as part,
    ):
        for _ in range(101):
            part.write(bytes(1_000_000))
    data = bytearray(file.getvalue())
    with pytest.raises(ValueError, match=r"unpacks.*100 MB"):
        rs.read(data)
    size = data.rindex(b"PK\x01\x02") + 24
    data[size : size + 4] = (1000).to_bytes(4, "little")
    with pytest.raises(ValueError, match="damaged"):
        rs.read(data)


def swollen(name, before, element, count):
    """Return a small workbook in which one part holds very many copies of an element."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook(S=ROWS))) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            xml = old.read(part)
            new.writestr(part, xml.replace(before, element * count + before, name in part))
    return file.getvalue()


CAPPED = """
import resource, sys
import openpyxl, rsbook
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + 150_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        rsbook.read(path)
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
def test_small_workbooks_of_enormous_parts_are_refused_within_150_megabytes(tmp_path):
    row, styles = tmp_path / "row.xlsx", tmp_path / "styles.xlsx"
    row.write_bytes(swollen("sheet1", b"</row>", b"<c/>", 23_000_000))
    styles.write_bytes(
        swollen("styles", b"</cellXfs>", b'<xf numFmtId="0" fontId="0"/>', 3_000_000)
    )
    assert row.stat().st_size < 100_000 and styles.stat().st_size < 300_000
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, row, styles], capture_output=True, text=True
    )
    assert done.stderr == ""
    first, second = done.stdout.splitlines()
    assert re.search(r"92\.0 MB.*250,000 cells.*in one row", first)
    assert re.search(r"styles.*87\.0 MB.*250,000", second)


def test_many_long_rows_of_empty_cells_are_refused_before_they_are_parsed():
    with pytest.raises(ValueError, match=r"unpacks to 20\.8 MB.*5,000,000 cells"):
        rs.read(swollen("sheet1", b"</sheetData>", b"<row>" + b"<c/>" * 13_000 + b"</row>", 400))


def test_a_full_row_of_formatted_cells_is_read():
    assert values(swollen("sheet1", b"</row>", b'<c s="0"/>', 16_382)) == AB


def test_a_far_corner_is_refused():
    with pytest.raises(ValueError, match="5,000,000 cells"):
        rs.read(workbook(S=[*ROWS, *[[]] * 1000, {"XFD": 1}]))


def test_damage_and_a_missing_extra(monkeypatch):
    data = workbook(S=ROWS)
    for broken in (data[:500], edited(data, b"</sheetData>", b"")):
        with pytest.raises(ValueError, match="damaged"):
            rs.read(broken)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match="pip install openpyxl"):
        rs.read(data)


def test_hidden_columns_and_filtered_rows_draw_a_warning():
    book = openpyxl.Workbook()
    for row in [["A", "B", "old"], [1.5, 2.5, 9], [3.5, 4.25, 7], [5.5, 1.5, 8]]:
        book.active.append(row)
    book.active.column_dimensions["C"].hidden = True
    book.active.row_dimensions[3].hidden = True
    book.save(file := io.BytesIO())
    with pytest.warns(UserWarning) as caught:
        assert rs.read(file.getvalue()).shape == (3, 3)
    column, row = (str(w.message) for w in caught)
    assert 'skip_columns=["old"]' in column and "skip_rows=[3]" in row
    assert rs.read(file.getvalue(), skip_columns=["old"], skip_rows=[3]).shape == (2, 2)


@pytest.mark.parametrize("hours", [1.5, 36])
@pytest.mark.parametrize("sheets", [{}, {"Notes": [["about"]]}])
def test_durations_are_refused_with_the_way_to_save_them(hours, sheets):
    rows = [["A", "B"], *([datetime.timedelta(hours=hours + i)] * 2 for i in range(3))]
    with pytest.raises(ValueError, match="format them as Number and save") as error:
        rs.read(workbook(S=rows, **sheets))
    assert "1900" not in str(error.value)


def test_strict_open_xml_is_refused_with_the_way_to_save_it():
    usual = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(S=ROWS))) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            strict = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
            new.writestr(name, old.read(name).replace(usual, strict))
    with pytest.raises(ValueError, match="Strict Open XML; save it again"):
        rs.read(file.getvalue())
