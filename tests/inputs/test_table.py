"""Files as people save them give the clean file's values, or an error that names the cause."""

import csv
import datetime
import io
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crabsafe.errors import InputError
from crabsafe.inputs.files import Files
from crabsafe.inputs.spec.schema.base import LengthsSpec, SeriesSpec
from crabsafe.inputs.tables.lengths import read_lengths
from crabsafe.inputs.tables.yearly import read_series
from crabsafe.series import Lengths

CLEAN = "season,catch,note\n1999/00,1319666,x\n2000/01,6.29,é\n"
VALUES = {1999: 1319666, 2000: 6.29}


def read(content, **keys):
    Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())
    spec = SeriesSpec.model_validate({"file": "data", "column": "catch", "unit": "t", **keys})
    return read_series(Files([Path()]), spec)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


SHEET = [["Catch"], [], ["Season", "Catch"], ["1999/00", 1319666], [2000, 6.29]]
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no bom": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": "season;catch\n1999/00;1.319.666\n2000/01;6,29\n",
    "sep line": "sep=;\nseason;catch\n1999/00;1319666\n2000/01;6,29\n",
    "header case": " SEASON , Catch \n1999/00 , 1319666\n2000/01, 6.29\n",
    "titles and footnotes": (
        "Table 1. Catch by season,,\n,,\n" + CLEAN + ',,\n"a. Preliminary, see text",,\nSource: x\n'
    ),
    "empty rows": CLEAN.replace("\n", "\n\n"),
    "thousands": 'season,catch\n1999/00,"1,319,666"\n2000/01,6.29\n',
    "no-break spaces": "season,catch\n1999/00,1\u00a0319\u00a0666\n2000/01,6.29\u00a0\n",
    "footnote marks": "season,catch\n1999/00 ^g,1319666\n2000/01,6.29*\n",
    "write.csv": '"","season","catch"\n"1","1999/00",1.319666e+06\n"2","2000/01",6.29\n',
    "write.table": '"season" "catch"\n"1" "1999/00" 1319666\n"2" "2000/01" 6.29\n',
    "spellings": "Year,catch\n1999-2000,1319666\n2000.0,6.29\n",
    "text guard": 'season,catch\n="1999/00",1319666\n\'2000/01,6.29\n',
    "total row": "season,catch\n1999/00,1319666\n2000/01,6.29\nTotal,1319672.29\n",
    "xlsx": workbook(notes=[["read me"]], data=SHEET),
}


@pytest.mark.parametrize("name", SAVED)
def test_saved_forms(name):
    assert read(SAVED[name]).values == VALUES


REFUSED = {
    "line 3.*repeated.*line 2": "season,catch\n1999/00,1\n1999/2000,2\n",
    "line 2.*'-5' is negative": "season,catch\n1999/00,-5\n",
    "line 2.*'lots' is not a number": "season,catch\n1999/00,lots\n",
    "'<5' is not a number": "season,catch\n1999/00,<5\n",
    "'#DIV/0!' is not a number": "season,catch\n1999/00,#DIV/0!\n",
    "'inf' is not a number": "season,catch\n1999/00,inf\n",
    "'Feb-01' is a date": "season,catch\nFeb-01,1\n",
    "row 2.*is a date": workbook(a=[["season", "catch"], [datetime.date(2001, 2, 1), 1]]),
    "=1\\+1' is not a number": workbook(a=[["season", "catch"], [2001, "=1+1"]]),
    "could be 1319 or 1.319.*decimal": "season;catch\n1999;1,319\n",
    "decimal comma": "season;catch\n1999;1,5\n2000;2.5\n",
    "4 cells.*quotes": "season,catch\n1999/00,1,319,666\n",
    "no column 'catch'.*Did you mean 'catches'": "season,catches\n1999,1\n",
    "both called": "season,catch,catch\n1999,1,2\n",
    "not closed": 'season,catch\n1999,"1\n2000,2\n2001,3\n',
    "Choose one with 'sheet'": workbook(a=SHEET, b=SHEET),
    "with no password": b"\xd0\xcf\x11\xe0 and so on",
    "workbook": b"PK\x03\x04 cut short",
    "is empty": "",
    "no rows": "season,catch\n",
    "the file says 'lb'": "season,catch,unit\n1999,1,lb\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


def test_the_spec_settles_what_the_file_does_not():
    assert read("season;catch\n1999;1,319\n", decimal="comma").values == {1999: 1.319}
    assert read("season;catch\n1999;1,319\n", decimal="point").values == {1999: 1319}
    assert read(workbook(a=SHEET[:4], b=SHEET), sheet="b").values == VALUES


def test_zero_missing_and_confidential_differ():
    series = read("year,catch\n2000,0\n2001,\n2002,NA\n2003,—\n2004,CF\n2005,Conf.\n")
    assert series.values == {2000: 0}
    assert list(series.gaps.values()) == ["missing"] * 3 + ["confidential"] * 2


LONG = "year,area,catch,cv\n2000,a,3,0.4\n2000,b,4,0.4\n2001,a,5,0.1\n"


def test_long_files():
    assert read(LONG, where={"Area": "A"}).values == {2000: 3, 2001: 5}
    assert read(LONG, prefer={"area": "b"}).values == {2000: 4, 2001: 5}
    summed = read(LONG, sum_over="area", cv_column="cv")
    assert (summed.values, list(summed.gaps)) == ({2000: 7}, [2001])
    assert summed.cvs[2000] == pytest.approx(0.4 * 5 / 7)


def test_where_must_leave_one_row_a_year():
    with pytest.raises(InputError, match="'where' leaves no row.*'c'"):
        read(LONG, where={"area": "c"})
    with pytest.raises(InputError, match="repeated.*'where'"):
        read(LONG, where={"area": ["a", "b"]})


def test_a_cv_typed_as_a_percentage():
    with pytest.raises(InputError, match="line 2.*'74'.*0.74"):
        read("year,catch,cv\n2000,1,74\n", cv_column="cv")
    assert read("year,catch,cv\n2000,1,74%\n", cv_column="cv").cvs == {2000: 0.74}


@given(
    st.dictionaries(st.integers(1950, 2050), st.integers(0, 10**11), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.booleans(),
    st.booleans(),
)
def test_any_dialect_reads_back(hundredths, delimiter, encoding, grouped, comma):
    writer = csv.writer(stream := io.StringIO(), delimiter=delimiter)
    writer.writerow(["Année", "Season", "CATCH"])
    marks = str.maketrans(",.", ".," if comma else ",.")
    for year, value in hundredths.items():
        writer.writerow(
            ["", year, format(value / 100, ",.2f" if grouped else ".2f").translate(marks)]
        )
    values = read(stream.getvalue().encode(encoding)).values
    assert values == {year: value / 100 for year, value in hundredths.items()}


def test_a_last_row_that_looks_like_a_footnote_is_still_data():
    for area in ("SE", "#2"):
        series = read(
            f"area,year,catch\nNW,2000,1\n{area},2000,2\nSource: x, 2001\n", sum_over="area"
        )
        assert series.values == {2000: 3}


LENGTHS = "year,n,65,75.5,85\n2000,50,1,1,2\n"


def read_lengths_from(content):
    Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())
    files = Files([Path()])
    return read_lengths(files, LengthsSpec(file="data")), files.warnings


@pytest.mark.parametrize(
    "content",
    [
        '"","year","n","X65","X75.5","X85"\n"1",2000,50,1,1,2\n',
        "Year;N;65;75,5;85+\r\n2000;50;0,25;0,25;0,5\r\n".encode("utf-16"),
        workbook(a=[["Lengths"], ["year", "n", 65, 75.5, 85], [2000, 50, 1, 1, 2]]),
    ],
)
def test_lengths_as_saved(content):
    assert read_lengths_from(content) == (
        Lengths((65, 75.5, 85), {2000: (0.25, 0.25, 0.5)}, {2000: 50}),
        [],
    )


def test_a_mistyped_bin_is_not_dropped_unseen():
    assert "'6S' is not read" in read_lengths_from(LENGTHS.replace("65", "6S"))[1][0]
    with pytest.raises(InputError, match="blank cell"):
        read_lengths_from(LENGTHS.replace("1,1", "1,"))


def warnings_of(content, **keys):
    Path("data").write_bytes(content if isinstance(content, bytes) else content.encode())
    files = Files([Path()])
    spec = SeriesSpec.model_validate({"file": "data", "column": "catch", "unit": "t", **keys})
    return read_series(files, spec).values, " ".join(files.warnings)


def test_no_number_is_dropped_in_silence():
    assert "line 3" in warnings_of("year,catch\n2001,1\n# 2002,400\n")[1]
    assert "line 3" in warnings_of("year,catch\n2001,1\nMean,1\n")[1]
    with pytest.raises(InputError, match="line 3"):
        read("year,catch\n2001,1\n* 2002-03,400\n")
    with pytest.raises(InputError, match="not a number"):
        read("year,catch\n2001,10⁶\n")
    assert read("year,catch\n2001,100000¹\n").values == {2001: 100000}


def test_a_number_stored_as_text_in_a_workbook():
    values, said = warnings_of(workbook(a=[["year", "catch"], [2001, "295,000"], [2002, 1.125]]))
    assert (values, "row 2" in said) == ({2001: 295000, 2002: 1.125}, True)


def test_an_xls_file():
    import xlwt

    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for i, row in enumerate([["season", "catch"], ["1999/00"], [2000, 6.29]]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    sheet.write_rich_text(1, 1, ["1319666", ("2", xlwt.easyfont("escapement superscript"))])
    book.save(stream := io.BytesIO())
    assert read(stream.getvalue()).values == VALUES


def test_a_units_row_is_held_against_the_spec():
    assert "says thousand lb" in warnings_of("year,catch\n,(1000 lb)\n2001,1\n")[1]


def test_single_records_are_added():
    records = "year,catch\n2001,1\n2001,2\n2003,4\n"
    assert read(records, sum_rows=True, absent_years="zero").values == {2001: 3, 2002: 0, 2003: 4}
    with_totals = "year,catch\n2001,1\n2001,2\n2001,3\n2002,2\n2002,4\n2002,6\n"
    assert "sum of the others" in warnings_of(with_totals, sum_rows=True)[1]


def test_one_stray_byte_garbles_nothing(cli, copy_of):
    spec = copy_of("starter-average-catch") / "stock.yaml"
    spec.write_bytes(spec.read_bytes() + "\nnotes: Île Saint-Paul\n".encode() + b"# \x92\n")
    run = cli("ofl", spec, "--format", "json")
    assert run.json["notes"] == ["Île Saint-Paul"]
    assert "a byte is not UTF-8" in run.err
