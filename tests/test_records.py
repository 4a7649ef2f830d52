"""Tables of readings, as loggers, balances and people write them."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import masonry_lib as ml

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
TIMES = pd.to_datetime(["2024-01-13 10:00", "2024-01-13 10:10", "2024-01-13 10:20"])
LOGGED = np.array([[20, 0.5, 12.5], [21, 0.55, np.nan], [19.5, 0.6, -3]])


def read(text, encoding="utf-8", **options):
    return ml.read_record(text.encode(encoding), **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "time,T,RH,q\n2024-01-13 10:00,20,0.5,12.5\n2024-01-13 10:10,21,0.55,\n"
        "2024-01-13 10:20,19.5,.6,-3",
        "Logger 7\nDate:;13.01.2024\n\nDate;Time;T [°C];RH [%];q [W/m²];State\r\n"
        "13.01.2024;10:00;20;50;12,5;ok"
        "\r\n;;;;;\r\n13.01.2024;10:10;21;55;-9999;ok\r\n13.01.2024;10:20;19,5;60;-3;ok\r\n",
        "TIMESTAMP\tT\tRH\tq\n\t°F\t%\tW/m2\n1/13/2024 10:20 AM\t67.1\t60\t-3\n"
        "1/13/2024 10:10 AM\t69.8\t55\tNaN\n1/13/2024 10:00 AM\t68\t50\t12.5\n",
        "Date Time,T (K),RH,q\n20240113T1000,293.15,50%,12.5\n20240113T1010,294.15,55%,n/a\n"
        "20240113T1020,292.65,60%,-3",
    ],
    ids=["plain", "German", "American", "compact"],
)
@pytest.mark.quick
def test_a_logger_reads_the_same_however_it_was_saved(text, encoding):
    record = read(text, encoding)
    assert list(record) == ["T", "RH", "q"] and (record.index == TIMES).all()
    assert record.to_numpy() == pytest.approx(LOGGED, nan_ok=True)


def test_a_workbook_and_a_given_header_or_unit():
    stream, table = io.BytesIO(), pd.DataFrame(LOGGED * [1, 100, 1], TIMES, ["Kanal 1", "RH", "q"])
    table.rename_axis("Zeit").to_excel(stream, startrow=2)
    record = ml.read_record(
        stream.getvalue(), columns={"time": "Zeit", "T": "Kanal 1", "RH": "[%]"}
    )
    assert list(record) == ["T", "RH", "q"] and (record.index == TIMES).all()
    assert record.to_numpy() == pytest.approx(LOGGED, nan_ok=True)


@pytest.mark.parametrize(
    "rows",
    [
        "time [min];0;1,5;90", "t [s];0;90;5400", "Minutes;0;1,5;90", "time_h;0;0,0250;1,5",
        "Elapsed time (min);0;1,5;90", "time;0:00:00;0:01:30;1:30:00",
        "time [mm:ss];0:00;1:30;90:00", "Time;09:00:00;09:01:30;10:30:00",
    ],
)  # fmt: skip
def test_elapsed_time_in_its_usual_spellings(rows):
    masses = ["mass [g]", "2650", "2655,5", "2700"]
    record = read("\n".join(map(";".join, zip(rows.split(";"), masses, strict=True))))
    assert record.index.total_seconds().tolist() == [0, 90, 5400]
    assert record["mass"].tolist() == pytest.approx([2.65, 2.6555, 2.7])
    assert record.attrs["units"] == {"mass": "kg"}


def test_rows_without_a_time_above_and_below_the_readings():
    campbell = (
        '"TOA5","CR1000","1234"\n"TIMESTAMP","RECORD","T","RH"\n"TS","RN","Deg F","%"\n'
        '"","","Avg","Smp"\n"2024-01-13 10:00:00",0,68,50\n"2024-01-13 10:10:00",1,69.8,55\n'
        "Average,,68.9,52.5\n"
    )
    record = read(campbell)
    assert record[["T", "RH"]].to_numpy() == pytest.approx(LOGGED[:2, :2])
    assert [note[:12] for note in record.attrs["notes"]] == ["the row(s) 4", "the row(s) 7"]
    weighed = read("time,mass\nmin,g\n0,2650\n5,2700")
    assert weighed["mass"].to_dict() == {pd.Timedelta(0): 2.65, pd.Timedelta("5min"): 2.7}
    assert read("Time,1\n13/02/2024 10:00,20.5")["1"].tolist() == [20.5]


def test_what_is_left_out_or_assumed_is_noted():
    record = read(
        "time [h],a,dT [K],who,x\n0,-999,2,me,1\n1,2,3,you,1\n1,2,3,me,1", columns={"x": ""}
    )
    assert list(record) == ["a", "dT"] and record["dT"].tolist() == [2, 3, 3]
    for words in ("'x' are left out", "-999 in 1 rows of 'a'", "'who' holds no", "time of another"):
        assert any(words in note for note in record.attrs["notes"]), words


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,mass\n0,1\n5,2", r"no unit of time.*\[min\]"),
        ("time,mass\n0:00,1\n5:30,2", "ambiguous.*mm:ss"),
        ("time,mass\n23:00:00,1\n01:00:00,2", "row 3.*goes back"),
        ("when,mass\n0,1\n5,2", "no header with the column.* time"),
        ("time [s],mass\n0,1\n5,heavy", "row 3, column 'mass'.*not a number"),
        ("time [s]\n0\n5", "a column of readings"),
        ("time [s],mass\n0,1\n,2\n9,3", "row 3, column 'time'.*missing"),
        ("time [s],who\n0,me", "no column of numbers"),
        ("time,T\n01/02/2024 10:00,1\n01/02/2024 11:00,2", "ambiguous"),
    ],
)
def test_what_is_ambiguous_or_faulty_is_refused_with_its_cause(text, words):
    with pytest.raises(ValueError, match=words):
        read(text)


def workbook_of(sensors):
    book = openpyxl.Workbook()
    book.active.append(["time", *(f"T{k}" for k in range(sensors))])
    for time in TIMES:
        book.active.append([time, *range(sensors)])
    book.active.cell(1, 5000).number_format = "0.0"  # formatted, but empty
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def test_a_wide_workbook_keeps_every_column_or_is_refused():
    record = ml.read_record(workbook_of(210))
    assert record.shape == (3, 210) and (record["T209"] == 209).all()
    with pytest.raises(ValueError, match="limit of 1,000 columns"):
        ml.read_record(workbook_of(1000))
