import io
import re

import numpy as np
import pandas as pd
import pytest

import rsbook as rs
from rsbook.files import _limits

WIDE = "A,B\n10.5,20.25\n12.75,19.5\n9.25,23.5\n"
AB = {"A": [10.5, 12.75, 9.25], "B": [20.25, 19.5, 23.5]}
GERMAN = WIDE.replace(",", ";").replace(".", ",")
BODY = WIDE.removeprefix("A,B\n")
LONG = "system,rep,y\nA,1,10.5\nA,2,12.75\nA,3,9.25\nB,1,20.25\nB,2,19.5\nB,3,23.5\n"


def read(text, **options):
    return rs.read(text if isinstance(text, bytes) else text.encode(), **options)


def values(text, **options):
    table = read(text, **options)
    assert (table.dtypes == "float64").all()
    return {name: x.loc[: x.last_valid_index()].tolist() for name, x in table.items()}


def notes(text, **options):
    return " ".join(read(text, **options).attrs["notes"])


def renamed(*names):
    return dict(zip(names, AB.values(), strict=True))


def indexed(heading, labels=(1, 2, 3)):
    lines = WIDE.splitlines()
    return "".join(f"{x},{line}\n" for x, line in zip([heading, *labels], lines, strict=True))


SAME = {
    "clean": WIDE,
    "no final newline": WIDE.strip(),
    "crlf": WIDE.replace("\n", "\r\n"),
    "cr": WIDE.replace("\n", "\r"),
    "cr cr lf": WIDE.replace("\n", "\r\r\n"),
    "ctrl-z": WIDE + "\x1a",
    "tabs": WIDE.replace(",", "\t"),
    "bars": WIDE.replace(",", "|"),
    "spaces": WIDE.replace(",", "   "),
    "spaces, decimal commas": GERMAN.replace(";", " "),
    "semicolons": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "odd sep line": "SEP=:\r\n" + WIDE.replace(",", ":"),
    "quoted": re.sub(r"[^,\n]+", r'"\g<0>"', WIDE),
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "stray spaces": re.sub(r"[^,\n]+", " \\g<0>\u00a0 ", WIDE),
    "title": "Results\n" + WIDE,
    "padded title": "Results,\n,\n" + WIDE,
    "punctuated title": "Run 3; 2024, final\n\n" + WIDE,
    "settings": "Model:,bank\nSeed:,42\n" + WIDE,
    "settings apart": "Results\nSeed,42\n\n" + WIDE,
    "comments": "# made by sim, version 2\n# seed 1\n" + WIDE,
    "numpy header": "# " + WIDE,
    "numpy header, spaces": "# " + WIDE.replace(",", " "),
    "empty rows": "\n\n" + WIDE.replace("\n", "\n,\n\n"),
    "empty columns": "".join(f",{x.replace(',', ',,')},\n" for x in WIDE.splitlines()),
    "replication": indexed("Replication"),
    "run number": indexed("RUN NO."),
    "worded": indexed("Run", ["Run 1", "Run 2", "Run 3"]),
    "second round": indexed("rep", [11, 12, 13]),
    "remarks": indexed("Remarks", ["ok", "ok", ""]),
    "seeds": indexed("seed", [907, 12, 55]),
    "pandas index": indexed("", [0, 1, 2]),
    "filtered index": indexed("", [0, 2, 7]),
    "saved twice": indexed("Unnamed: 0", [0, 1, 2]),
    "wide, shuffled": "rep,A,B\n3,9.25,23.5\n1,10.5,20.25\n2,12.75,19.5\n",
    "long": LONG,
    "long, capitals": LONG.replace("system,rep,y", "SYSTEM,Replication,Y"),
    "long, mixed case": LONG.replace("A,2", "a,2"),
    "long, any order": "y,rep,system\n9.25,3,A\n19.5,2,B\n10.5,1,A\n23.5,3,B\n12.75,2,A\n20.25,1,B",
    "long, no numbers": re.sub(r",(\d|rep),", ",", LONG),
    "long, own heading": LONG.replace("system", "Anlage"),
    "long, runs counted": re.sub(r"B,(\d)", lambda m: f"B,{int(m[1]) + 3}", LONG),
    "long, no header": re.sub(r",\d,", ",", LONG.partition("\n")[2]),
    "melted": pd.DataFrame(AB).melt().to_csv(),
    **{
        encoding: WIDE.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
}


@pytest.mark.parametrize("form", SAME)
def test_a_file_as_people_save_it_reads_as_the_clean_one(form):
    assert values(SAME[form]) == AB


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("NA,null\n" + BODY, renamed("NA", "null")),
        (LONG.replace("A", "NA"), renamed("NA", "B")),
        (LONG.replace("A", "Max"), renamed("Max", "B")),
        ("1,2\n" + BODY, renamed("1", "2")),
        ("Title\n1,2\n" + BODY, renamed("1", "2")),
        ("base,2\n" + BODY, renamed("base", "2")),
        ("Run,Model\n" + BODY, renamed("Run", "Model")),
        ('"(20, 40)","a ""b"""\n' + BODY, renamed("(20, 40)", 'a "b"')),
        ("Plan 1   Plan 2\n" + BODY.replace(",", "   "), renamed("Plan 1", "Plan 2")),
        (pd.DataFrame(renamed(0, 1)).to_csv(), renamed("0", "1")),
        (
            ",1,2,3\nRun 1,4.5,5.5,6.5\nRun 2,7.5,8.5,9.5\n",
            {"1": [4.5, 7.5], "2": [5.5, 8.5], "3": [6.5, 9.5]},
        ),
        (LONG.replace("A", "1").replace("B", "2"), renamed("1", "2")),
        (BODY, renamed("column 1", "column 2")),
        ("Rep,5,10\n1,7,9\n2,8,4\n", {"5": [7, 8], "10": [9, 4]}),
        ("system,y\nPlan 1,5\nPlan 1,7\nPlan 2,6\n", {"Plan 1": [5, 7], "Plan 2": [6]}),
        ("A,B\n1.5,2\n,3\n,7\n", {"A": [1.5], "B": [2, 3, 7]}),
        ("A;B\n1,5;2\n3\n7\n", {"A": [1.5, 3, 7], "B": [2]}),
        ("A,B\n1.5,2\n4,NA\n9,nan\n", {"A": [1.5, 4, 9], "B": [2]}),
        ("A,B\n1,5\n7,25\n", {"A": [1, 7], "B": [5, 25]}),
        ("a; 2024\nA,B\n1,5\n7,25\n", {"A": [1, 7], "B": [5, 25]}),
        ("rep,A,B\n1,1,5\n2,2,9\n3,3,4\n", {"A": [1, 2, 3], "B": [5, 9, 4]}),
        ("system,y\nCaf\u00e9,1\nCafe\u0301,2\n", {"Café": [1, 2]}),
        ("Policy,Base\n3,5\n3,5\n4,7\n4,7\n", {"Policy": [3, 3, 4, 4], "Base": [5, 5, 7, 7]}),
        ("layout,rep,y\n4,1,5\n4,2,6\n8,1,7\n8,2,9\n", {"4": [5, 6], "8": [7, 9]}),
        ("wait\n1\n2\n3\n", {"wait": [1, 2, 3]}),
        ("1.5\n2.5\n7\n", {"column 1": [1.5, 2.5, 7]}),
        ("Bank, day 2\nWaiting time\n1,5\n2\n7,25\n", {"Waiting time": [1.5, 2, 7.25]}),
        ("customer,wait\n1,0\n2,1.5\n", {"wait": [0, 1.5]}),
        ('x\n"1,234"\n5.5\n', {"x": [1234, 5.5]}),
        ("x\n1,234\n5,5\n", {"x": [1.234, 5.5]}),
        ("A;B\n1.234;0,5\n1.234.567,5;2\n", {"A": [1234, 1234567.5], "B": [0.5, 2]}),
        ("x\n1.234\n0.567\n", {"x": [1.234, 0.567]}),
        ("A,B\n1.234,5.678\n", {"A": [1.234], "B": [5.678]}),
        ("A;B\n1\u00a0234,5;1'234\n1 000;2\u202f000", {"A": [1234.5, 1000], "B": [1234, 2000]}),
        ("x\n\u22121.5\n+2E\u22123\n.5\n1e-250\n", {"x": [-1.5, 0.002, 0.5, 1e-250]}),
        ("x\n50%\n12.5 %\n", {"x": [0.5, 0.125]}),
        ('x\n"$1,200.50"\n-$3\n', {"x": [1200.5, -3]}),
        ("A,B\n0,1\n1,1\n0,0\n0,1\n1,1\n0,1\n", {"A": [0, 1, 0, 0, 1, 0], "B": [1, 1, 0, 1, 1, 1]}),
    ],
)
def test_names_shapes_and_numbers(text, expected):
    assert values(text) == expected


GAP = "A,B\n1.5,2\n,3\n4,7\n"
STACKED = "system,metric,value\nA,cost,1\nA,wait,2\nB,cost,3\nB,wait,4\n"
SERVERS = "servers,wait\n1,5.5\n1,6.5\n2,3.5\n2,2.5\n"
COUNTING = "A,B\n1,5.5\n2,9\n3,4\n"


@pytest.mark.parametrize(
    ("text", "where", "options", "expected"),
    [
        ("A;B\n1,234;5\n", "row 2, column 1", {"decimal": ","}, {"A": [1.234], "B": [5]}),
        ('A,B\n"1,234",5\n', "row 2, column 1", {"decimal": "."}, {"A": [1234], "B": [5]}),
        ("A\tB\n5\t1.234\n", "row 2, column 2", {"decimal": ","}, {"A": [5], "B": [1234]}),
        ("A,B\n987,1.023\n", "row 2, column 2", {"decimal": ","}, {"A": [987], "B": [1023]}),
        ("1,5\n2,25\n", '"1,5"', {"decimal": ","}, {"column 1": [1.5, 2.25]}),
        ("A B\n100 200\n", '"100 200"', {"delimiter": " "}, {"A": [100], "B": [200]}),
        ("5;9\n7;8\n6;4\n", "row 1", {"header": 1}, {"5": [7, 6], "9": [8, 4]}),
        ("5;9\n7;8\n", "row 1", {"header": False}, {"column 1": [5, 7], "column 2": [9, 8]}),
        ("0.5,0.75\n" + BODY, "row 1", {"header": 1}, renamed("0.5", "0.75")),
        ("0\n1.5\n2.5\n7.5\n1.0\n", "row 1", {"header": 1}, {"0": [1.5, 2.5, 7.5, 1]}),
        ("A,B\nmin,min\n" + BODY, "rows 1 and 2", {"skip_rows": [2]}, AB),
        ("x\nnan\n1.5\n", "rows 1 and 2", {"skip_rows": [2]}, {"x": [1.5]}),
        ("x\nabout 2\n1.5\n", "rows 1 and 2", {"skip_rows": [2]}, {"x": [1.5]}),
        ('x\n1.5\n""\n2\n', "row 3, column 1", {"close_gaps": True}, {"x": [1.5, 2]}),
        (
            "c,y\n1,5\n2,6\n2,3\n1,4\n1,2\n2,8\n",
            "column 1",
            {"system": "c"},
            {"1": [5, 4, 2], "2": [6, 3, 8]},
        ),
        (COUNTING, "column 1", {"replication": "A"}, {"B": [5.5, 9, 4]}),
        (COUNTING, "column 1", {"replication": False}, {"A": [1, 2, 3], "B": [5.5, 9, 4]}),
        (indexed("time", [0.5, 0.7, 3]), "column 1", {"skip_columns": ["time"]}, AB),
        (SERVERS, "column 1", {"system": "servers"}, {"1": [5.5, 6.5], "2": [3.5, 2.5]}),
        ("system,cost,wait\nA,1,2\nB,3,4\n", '"cost"', {"measure": "wait"}, {"A": [2], "B": [4]}),
        (STACKED, "column 2", {"measure": "cost"}, {"A": [1], "B": [3]}),
        (GAP, "row 3, column 1", {"close_gaps": True}, {"A": [1.5, 4], "B": [2, 3, 7]}),
        (GAP, "row 3, column 1", {"skip_rows": [3]}, {"A": [1.5, 4], "B": [2, 7]}),
        ("x\n1.5\nNaN\n", "row 3, column 1", {"close_gaps": True}, {"x": [1.5]}),
        (LONG + "B,2,7\n", "row 8, column 2", {"skip_rows": [8]}, AB),
        (LONG.replace("A,3", "A,4"), "row 4, column 2", {"close_gaps": True}, AB),
        (LONG + ",,95.75\n", "row 8, column 1", {"skip_rows": [8]}, AB),
        (LONG + "A total,,32.5\n", "row 8", {"skip_rows": [8]}, AB),
        (indexed("rep") + "Mean,1,2\nSD,3,4\n", "row 5, column 1", {"last_row": 4}, AB),
        (WIDE + "32.5,63.25\n", "row 5", {"skip_rows": [5]}, AB),
        (WIDE + "\n10.83,21.08\n", "row 6", {"skip_rows": [6]}, AB),
        ("x\n4\n5\n6\n15\n", "row 5", {"last_row": 5}, {"x": [4, 5, 6, 15]}),
        (indexed("Total", [30.75, 32.25, 32.75]), "column 1", {"skip_columns": ["Total"]}, AB),
        (WIDE + "3,crashed\n", "row 5, column 2", {"skip_rows": [5]}, AB),
        (WIDE + "-inf,3\n", "row 5, column 1", {"skip_rows": [5]}, AB),
        ("sep=,\n\n" + WIDE + "1_0,3\n", "row 7, column 1", {"skip_rows": [7]}, AB),
        (indexed("on", ["1/2/24"] * 3), "row 2, column 1", {"skip_columns": ["on"]}, AB),
        ("A,B\n1,2,3\n", "row 2, column 3", {"skip_columns": ["column 3"]}, {"A": [1], "B": [2]}),
        ("A,A\n" + BODY, "columns 1 and 2", {"skip_columns": ["column 2"]}, {"A": AB["A"]}),
    ],
)
def test_an_ambiguity_names_its_place_and_an_option_that_settles_it(text, where, options, expected):
    with pytest.raises(ValueError, match=re.escape(where)) as error:
        read(text)
    ((option, value),) = options.items()
    asks = "is in doubt" in str(error.value)  # the question names the options, and no guess
    assert f"{option}={'' if asks else repr(value)}".replace("'", '"') in str(error.value)
    assert values(text, **options) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (" \n,,\n", "empty"),
        ("A,B\n", "no values"),
        ("A,B\n1.5,\n2.5,\n", '"B" has no values'),
        ("A;B\n1.5;2,5\n", "row 2, column 2.*decimal mark"),
        ("x\n5%\n0.5\n", "units differ"),
        ("x\n1e999\n", "row 2.*beyond"),
        ("A,B\n1.5,TRUE\n2.5,TRUE\n4,FALSE\n", "row 2, column 2.*1 and 0"),
        ("A  B\n1.5  2.5\n3.5  1.5\n     3.5\n", "row 4 has 1 cells"),
        ("A,1.5,2.5\nB,3.5,4.5\n", "each system needs a column"),
        ('system,y\nA,1\nA,2\n"B,3\nB",4\n', "row 4.*several lines"),
        pytest.param('A,B\n1,2\n"3' + ",4\n" * 70_000, "row 3.*quotation", id="open quote"),
        (b"\xd0\xcf\x11\xe0abc", "old .xls"),
        (b"x\n1\n\x00\x01\x02\x03\x04\x00\n2\n3\n4\n", "row 3 holds binary"),
        (b"system,y\nCaf\xc3\xa9,1\nCaf\xe9,2\n", "row 3.*encoding="),
        ("x\n1.5\n2-3\n", "row 3.*not a number"),
        (b"x\n\x81\n", "row 2.*encoding="),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"decimal": ";"}, "decimal must"),
        ({"delimiter": ";;"}, "one character"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"header": 0}, "count from 1"),
        ({"header": 9}, "empty"),
        ({"measure": "C"}, 'no column "C".*"A" and "B"'),
        ({"last_row": 1}, "no values"),
        ({"sheet": 1}, "no sheet"),
        ({"skip_columns": ["a", "b"]}, "no columns"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        read(WIDE, **options)


def test_options_that_leave_nothing_to_read():
    with pytest.raises(ValueError, match="no values"):
        read("#", delimiter=" ")
    with pytest.raises(ValueError, match="no columns with values"):
        read("A,B\n1,\n", skip_columns=["A"])


def test_code_pages():
    western = ("Café,Größe\n" + BODY).encode("cp1252")
    assert values(western) == renamed("Café", "Größe")
    assert "cp1252" in notes(western)
    polish = ("Łódź,B\n" + BODY).encode("cp1250")
    assert values(polish, encoding="cp1250") == renamed("Łódź", "B")


def test_notes_say_what_was_skipped_or_assumed():
    assert read(WIDE).attrs["notes"] == (
        "2 systems (A, B) from the columns, each with 3 replications.",
    )
    assert 'row 1 as a title, beginning "Results"' in notes(SAME["title"])
    assert "empty row 3" in notes("x\n1.5\n\n2.5\n")
    assert 'not used: "column 1"' in notes(SAME["pandas index"])
    assert "order" in notes(SAME["long, any order"])
    assert '"A" and "a" as one system' in notes(SAME["long, mixed case"])
    assert 'one row names "A."' in notes("system,y\nA,1\nA.,2\nA,7\nA,5\n")
    assert "no header" in notes(BODY)
    assert "read as names" in notes("1,2\n" + BODY)
    assert "decimal point" in notes("A,B\n1.234,5.678\n")
    assert "thousands" in notes('x\n"1,234"\n5.5\n')
    assert '"B" ends early' in notes("A,B\n1.5,2\n4,NA\n")
    assert 'gap in "A" at row 3' in notes(GAP, close_gaps=True)
    assert 'not used: "A"' in notes(WIDE, measure="b")


def test_paths_uploads_and_procedures(tmp_path):
    path = tmp_path / "runs.xlsx"  # the contents decide, not the ending
    path.write_text(LONG)
    for source in (path, str(path), io.BytesIO(LONG.encode()), memoryview(LONG.encode())):
        assert rs.read(source).to_dict("list") == AB
    assert rs.mcb(rs.read(path), best="min").means.tolist() == pytest.approx([32.5 / 3, 63.25 / 3])
    with pytest.raises(TypeError, match="rb"):
        rs.read(io.StringIO(WIDE))
    with pytest.raises(FileNotFoundError):
        rs.read(tmp_path / "absent.csv")


def test_size_limits(tmp_path):
    with open(tmp_path / "big.csv", "wb") as file:
        file.truncate(_limits.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="50 MB"):
        rs.read(tmp_path / "big.csv")
    for text in ("1\n" * 5_000_001, "A,B" + "," * 10_000 + "\n1.5,2\n" * 1000):
        with pytest.raises(ValueError, match="5,000,000 cells"):
            read(text)


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}])
def test_random_tables_come_back_exactly(style):
    rng = np.random.default_rng(1)
    for _ in range(12):
        k, scale = rng.integers(1, 6), 10.0 ** rng.integers(-20, 12)
        sizes = rng.integers(4, 30, k)
        table = pd.DataFrame(
            {f"S {i}": pd.Series(rng.normal(0, scale, sizes[i])) for i in range(k)}
        )
        long = table.rename_axis("rep").reset_index().melt("rep", var_name="system").dropna()
        for saved in (table, long.sample(frac=1, random_state=rng)):
            found = read(saved.to_csv(index=bool(rng.integers(2)), **style))
            pd.testing.assert_frame_equal(found[table.columns], table, check_exact=True)


def test_totals_are_caught_and_true_rows_seldom_mistaken_for_them():
    rng = np.random.default_rng(1)
    mistaken = 0
    for _ in range(50):
        table = pd.DataFrame(rng.normal(50, 5, (10, 2)), columns=["A", "B"])
        for summary in (table.sum(), table.mean()):
            text = pd.concat([table, summary.to_frame().T]).to_csv(index=False, float_format="%.2f")
            with pytest.raises(ValueError, match=r"row 12.*equals the"):
                read(text)
        try:
            read(table.round(1).to_csv(index=False))
        except ValueError:
            mistaken += 1
    assert mistaken <= 1
