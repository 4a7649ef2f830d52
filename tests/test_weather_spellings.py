"""Clocks, words and separators that other programs write, and formats that we do not read."""

import io
import zipfile

import numpy as np
import pandas as pd
import pvlib
import pytest
from made_up import epw_of, maritime_table

import masonry_lib as ml
from masonry_lib.files.weather import formats
from masonry_lib.walls.site import sunshine

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
DAYS = maritime_table().drop(columns=["ghi", "dhi", "longwave"])[:96]
AIR = DAYS[["t", "phi"]]


def read(text, **options):
    return ml.read_weather(text.encode(), **options)


def notes(weather):
    return " ".join(weather.attrs["notes"])


@pytest.fixture
def faults(shared):
    return shared / "faults" / "weather"


@pytest.mark.parametrize(
    "name", ["compass_points", "dashes", "no_year", "spreadsheet_days", "trace_of_rain"]
)
def test_four_days_however_they_are_spelled(faults, name):
    weather = ml.read_weather(faults / f"{name}.csv")
    plain = pd.read_csv(faults / "stuck_vane.csv", parse_dates=["time"])
    assert weather["t"].tolist() == plain["t"].tolist()
    assert weather.index.strftime("%m%d%H").tolist() == plain["time"].dt.strftime("%m%d%H").tolist()
    assert "rain" not in weather.attrs["filled"]
    if "wind_direction" in weather:
        assert weather["wind_direction"].iloc[0] == pytest.approx(250, abs=11.25)
        assert weather["rain"].sum() == pytest.approx(4.5)


def test_words_for_winds_and_traces():
    words = np.resize(["North", "nne", "S", "South-West", "WNW", "CALM"], 96)
    weather = read(DAYS.assign(wind_direction=words, rain=np.resize(["T", 0.5], 96)).to_csv())
    assert weather["wind_direction"][:6].tolist() == [0, 22.5, 180, 225, 292.5, 292.5]
    assert weather["rain"].sum() == 24 and "rain" not in weather.attrs["filled"]
    with pytest.raises(ValueError, match="row 2, column 'wind_direction': 'SO'"):
        read(DAYS.assign(wind_direction="SO").to_csv())  # south-east, or south-west


@pytest.mark.parametrize("dashes", ["--", "--.-"])
def test_dashes_are_missing(dashes):
    table = AIR.astype(object)
    table.iloc[5, 0] = dashes
    assert read(table.to_csv()).attrs["filled"] == {"t": 1}


@pytest.mark.parametrize("form", ["%m-%d %H:%M", "%d.%m. %H:%M", " %m/%d  %H:%M:%S"])
def test_a_winter_without_its_years(form):
    winter = maritime_table()[["t", "phi"]][:1500]
    winter.index = pd.date_range("2022-12-20 01:00", periods=1500, freq="h", name="time")
    weather = read(winter.to_csv(date_format=form))
    assert weather.index.strftime("%m%d%H").equals(winter.index.strftime("%m%d%H"))
    assert weather["t"].tolist() == winter["t"].tolist() and "no year" in notes(weather)


def test_a_spreadsheets_days_with_the_time_apart():
    days = (AIR.index - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    assert days[0] == pytest.approx(44197 + 1 / 24)  # as Excel counts 1 January 2021
    for clock in (days % 1, AIR.index.strftime("%H:%M")):
        table = AIR.assign(date=days.astype(int), time=clock)
        assert read(table.to_csv(index=False, sep=";", decimal=",")).index.equals(AIR.index)


@pytest.mark.parametrize(
    ("header", "offset"),
    [
        ("time [AEST]", 10),
        ("time [europe/prague]", 1),
        ("time [+05:30]", 5.5),
        ("time (UTC+5.5)", 5.5),
        ("time_utc", 0),
        ("time [Etc/GMT+5]", -5),  # as that database names it
        ("time [dd/mm/yyyy GMT-0330]", -3.5),
    ],
)
def test_a_zone_in_the_header(header, offset):
    weather = read(AIR.rename_axis(header).to_csv(), columns={"time": header})
    assert weather.attrs["utc_offset"] == offset
    assert weather.index.tz_localize(None).equals(AIR.index)


def test_a_zone_in_the_stamps():
    assert read(AIR.to_csv(date_format="%Y-%m-%d %H:%M EST")).attrs["utc_offset"] == -5
    with pytest.raises(ValueError, match="row 2.*IST"):
        read(AIR.to_csv(date_format="%Y-%m-%d %H:%M IST"))


def test_an_unknown_zone_is_refused_unless_the_offset_is_given(faults):
    with pytest.raises(ValueError, match="Did you mean 'Europe/Prague'"):
        ml.read_weather(faults / "unknown_zone.csv")
    text = AIR.rename_axis("time [CST]").to_csv()  # in China, or in Chicago
    with pytest.raises(ValueError, match="'CST' is no time zone.*utc_offset="):
        read(text)
    with pytest.raises(ValueError, match="'Europe Standard Time' is no time zone"):
        read(text.replace("CST", "W. Europe Standard Time"))
    assert "utc_offset" not in read(text.replace("CST", "Local Standard Time")).attrs
    assert read(text, utc_offset=8).attrs["utc_offset"] == 8
    assert read(text, columns={"time": "[UTC-6]"}).attrs["utc_offset"] == -6


def test_pvgis_without_its_comment_is_in_utc_too(faults):
    weather = ml.read_weather(faults / "pvgis_2016.epw")
    assert weather.index[0] == pd.Timestamp("2009-01-01 01:00Z")
    # Later downloads for this site state -0.8239.
    assert weather.attrs["sun_offset"] == pytest.approx(-0.8239, abs=0.02)


def test_pvgis_places_the_sun_alike_in_epw_and_csv_without_their_comments(shared):
    def without_comment(name):
        lines = (shared / "weather" / name).read_text().splitlines(keepends=True)
        return read("".join(line for line in lines if "Time Offset" not in line))

    epw, table = map(without_comment, ("pvgis.epw", "pvgis.csv"))
    assert sunshine(epw, 90) == pytest.approx(sunshine(table, 90), abs=0.01)
    assert table.attrs["sun_offset"] == pytest.approx(-0.8239, abs=0.01)  # as the comment has it


def misfit(weather, offset):
    """How far ghi is from dhi + dni cos z, with the sun so many hours from each stamp."""
    moments = weather.index + pd.Timedelta(hours=offset)
    site = weather.attrs["latitude"], weather.attrs["longitude"]
    height = np.cos(np.radians(pvlib.solarposition.ephemeris(moments, *site)["zenith"].to_numpy()))
    return np.abs(weather["ghi"] - weather["dhi"] - weather["dni"] * height.clip(0)).sum()


def test_half_hours_of_the_nsrdb_have_their_sun_a_quarter_before_the_stamp(faults):
    weather = ml.read_weather(faults / "nsrdb_half_hours.csv")
    assert weather.attrs["sun_offset"] == -0.25
    assert min([-0.5, -0.25, 0], key=lambda offset: misfit(weather, offset)) == -0.25


@pytest.mark.parametrize(("first", "step", "offset"), [(5, 5, -27.5), (15, 30, -30), (60, 60, 0)])
def test_an_hours_sun_is_at_the_mean_of_its_moments(first, step, offset):
    times = pd.Timestamp("2023-06-01") + pd.to_timedelta(first + step * np.arange(60), unit="min")
    parts = {key.title(): getattr(times, key) for key in ("year", "month", "day", "hour", "minute")}
    table = pd.DataFrame(parts | {"Temperature": 9, "Relative Humidity": 80, "GHI": 0})
    weather = read("Source,Location ID,Time Zone\nNSRDB,1,-7\n" + table.to_csv(index=False))
    assert 60 * weather.attrs["sun_offset"] == pytest.approx(offset)


def test_the_dwds_hours_in_cet(faults):
    assert ml.read_weather(faults / "dwd_in_cet.zip").index[0] == pd.Timestamp("1985-01-01 00:00Z")


@pytest.mark.parametrize(("clock", "late"), [("MEZ (MD)", 1), ("MEZ", 0)])
def test_only_the_dwds_period_in_cet_is_moved(clock, late):
    stamps = pd.date_range("1991-10-30 01:00", periods=96, freq="h", tz="UTC")
    product = {"MESS_DATUM": stamps.strftime("%Y%m%d%H"), "TT_TU": AIR["t"], "RF_TU": 80}
    periods = [("19820101;19911101", clock), ("19911101;20200101", "UTC")]
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("produkt_tu.txt", pd.DataFrame(product).to_csv(sep=";", index=False))
        rows = (f"7;{days};A;TT_TU;x;x;x;Stundenwerte in {zone};;;eor;\n" for days, zone in periods)
        archive.writestr("Metadaten_Parameter_tu.txt", "Stations_ID;Von_Datum\n" + "".join(rows))
    weather = ml.read_weather(stream.getvalue())
    true = stamps - pd.to_timedelta(late * (stamps <= "1991-11-01 00:00Z"), unit="h")
    assert weather["t"][true].tolist() == AIR["t"].tolist()
    assert ("48 rows up to 1991-11-01 are in CET" if late else "may be an hour late") in notes(
        weather
    )


@pytest.mark.parametrize(
    ("in_header", "in_rows", "mark"),
    [(",", "   ", "."), ("\t", " ", ","), (" ", "\t", "."), (",", ";", ","), ("  ", "  ", ".")],
)
def test_a_header_with_another_separator_than_its_rows(in_header, in_rows, mark):
    rows = DAYS.assign(phi=100 * DAYS["phi"]).to_csv(header=False, sep="|", decimal=mark)
    header = in_header.join(["time", "t [°C]", "phi [%]", "rain", "wind_speed", "wind_direction"])
    weather = read(f"Station 7\n{header}\n{rows.replace('|', in_rows)}")
    assert weather.index.equals(DAYS.index)
    assert weather.to_numpy() == pytest.approx(DAYS.to_numpy())


def test_the_row_that_lost_a_cell(faults):
    with pytest.raises(ValueError, match="row 10 has 5 cells, where the others have 6"):
        ml.read_weather(faults / "short_row.csv")


def test_rows_may_lack_a_remark_and_materials_their_last_values():
    lines = AIR.assign(sky="clear").to_csv().splitlines()
    lines[7] = lines[7].removesuffix(",clear")
    weather = read("\n".join(lines))
    assert weather["t"].tolist() == AIR["t"].tolist() and "row(s) 8 have 3 cells" in notes(weather)
    table = "name,density,heat_capacity,conductivity,mu,w_f,w_80,absorption\n"
    table += "a,1800,850,0.7,9,200,9,0.1\nb,1800,850,0.7,9,200,9\nc,1800,850,0.7,9,200,9,0.1"
    with pytest.warns(ml.NoteWarning, match=r"row\(s\) 3 have 7 cells"):
        assert list(ml.read_materials(table.encode())) == ["a", "b", "c"]


@pytest.mark.parametrize("by_name", [True, False])
@pytest.mark.parametrize(
    ("suffix", "content", "said"),
    [
        ("tm2", b" 12345 NOWHERE      FL  -5 N 25 48 W  80 16     2\n 62010101000", "TMY2.*EPW"),
        ("mos", b"#1\ndouble tab1(8760,30)\n#LOCATION,x\n0.0\t5.0\t1.0\t80\n", "Modelica.*EPW"),
        ("ccd", b"# air\nTEMPER C\n0 01:00:00 2.5\n0 02:00:00 2.1\n", "DELPHIN's .ccd.*CSV"),
        ("c6b", b"CLDFRLZ!\x01\0\0\0\x0a\0\0\0\xff\xfe\x80CITY=x" * 9, "DELPHIN's .c6b.*EPW"),
        ("nc", b"\x89HDF\r\n\x1a\n\0\0\xff" + bytes(range(256)), "NetCDF.*CSV"),
    ],
)
def test_a_format_that_we_do_not_read_is_named(by_name, suffix, content, said):
    with pytest.raises(ValueError, match=said):
        ml.read_weather({"name": f"site.{suffix if by_name else 'txt'}", "content": content})


@pytest.mark.parametrize(("rows", "later"), [(970_000, 0), (60_000, 111)])
def test_too_many_years_are_refused_from_the_first_and_last_rows(rows, later):
    first = maritime_table()[["t", "phi"]][:200]
    last = first.set_axis(first.index + pd.DateOffset(years=later)).to_csv(header=False)
    with pytest.raises(ValueError, match="longer than the limit of 110 years"):
        read(first.to_csv() + "no,such,row,as,this\n" * rows + last)


def test_too_many_years_are_refused_at_once_in_a_workbook_and_above_a_footer(monkeypatch):
    monkeypatch.setattr(formats, "LONG", 100)
    monkeypatch.setattr(formats, "MAX_HOURS", 200)  # only the early check has this limit
    table = maritime_table()[["t", "phi"]][:400]
    table.to_excel(book := io.BytesIO())
    for content in (book.getvalue(), f"{table.to_csv()}Mean,5,0.8".encode()):
        with pytest.raises(ValueError, match="longer than the limit"):
            ml.read_weather(content)


def test_many_rows_of_a_short_record_are_read(monkeypatch):
    monkeypatch.setattr(formats, "LONG", 100)
    monkeypatch.setattr(formats, "MAX_HOURS", 200)
    minutes = maritime_table()[:1100].set_axis(pd.date_range("2021", periods=1100, freq="10min"))
    assert len(read(minutes.rename_axis("time").to_csv())) == 185


def test_too_many_materials_or_points_are_refused_before_the_rest_is_parsed(tmp_path):
    header = "name,density,heat_capacity,conductivity,mu,w_f,w_80\n"
    with pytest.raises(ValueError, match="limit of 10,000 materials"):
        ml.read_materials((header + "a,1,1,1,1,1,1\n" * 10_001 + "1," * 20).encode())
    (tmp_path / "constants.csv").write_text("density,heat_capacity\n1800,850")
    (tmp_path / "isotherm.csv").write_text("phi,w\n" + "0,0\n" * 20_001 + "1," * 20)
    with pytest.raises(ValueError, match="limit of 20,000 points"):
        ml.read_materials(tmp_path)


def test_an_epw_file_reads_as_pvlib_reads_it():
    table = maritime_table()[:200]
    theirs, _ = pvlib.iotools.read_epw(io.StringIO(epw_of(table)))
    ours = read(epw_of(table))
    names = {"t": "temp_air", "rain": "liquid_precipitation_depth", "longwave": "ghi_infrared"}
    for column in ours.columns.drop("phi"):
        assert ours[column].to_numpy() == pytest.approx(theirs[names.get(column, column)])
    assert ours.index.equals(theirs.index + pd.Timedelta(hours=1))


@pytest.mark.parametrize("step", ["10min", "45min", "3h"])
def test_the_mould_index_goes_by_the_times_of_a_series(step):
    times = pd.date_range("2023-01-01", "2023-03-02", freq=step)[1:]
    index = ml.mould_index(pd.Series(18.0, times), pd.Series(0.9, times))
    assert index.shape == times.shape and index[-1] == pytest.approx(2.8, abs=0.05)
    assert index[-1] == pytest.approx(ml.mould_index(np.full(1440, 18), 0.9)[-1])
    for other in (times.astype(str), times.to_period("min"), times - times[0]):
        assert ml.mould_index(18, pd.Series(0.9, other)) == pytest.approx(index)


def test_the_mould_index_tells_of_hours_that_jump():
    times = pd.date_range("2023", periods=1440, freq="h").delete(range(24, 1416))
    with pytest.warns(ml.NoteWarning, match="jump after 2023-01-01 23:00"):
        index = ml.mould_index(18, pd.Series(0.95, times))
    assert index == pytest.approx(ml.mould_index(18, np.full(48, 0.95)))
