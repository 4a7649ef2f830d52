"""Weather files, as services publish them and spreadsheets save them."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from made_up import PLACE, maritime_table

import masonry_lib as ml
from masonry_lib.walls.site import sunshine

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
HOURS = pd.date_range("2024-02-01 01:00", periods=60, freq="h")
TABLE = pd.DataFrame({"time": HOURS, "t": np.arange(60) / 4 - 5, "phi": 0.75, "rain": 0.5})


def read(text, **options):
    return ml.read_weather(io.BytesIO(text.encode("latin-1")), **options)


def notes(weather):
    return " ".join(weather.attrs["notes"])


def is_hourly(weather):
    return (np.diff(weather.index) == pd.Timedelta(hours=1)).all()


def epw(starts, years=None, t=None):
    """A file whose hours begin at ``starts``."""
    header = [
        "LOCATION,Köln,-,DEU,test,105130,50.9,7.1,1.0,90",
        *["COMMENTS 1,-"] * 6,
        "DATA PERIODS,1,1",
    ]
    rows = [
        [start.year if years is None else years[i], start.month, start.day, start.hour + 1, 60, "?"]
        + [5 if t is None else t[i], 0, 80, 101_000, 0, 0, 300, 0, 0, 0, 0, 0, 0, 0, 270, 3.5]
        + [0] * 11 + [0.1, 1]
        for i, start in enumerate(starts)
    ]  # fmt: skip
    return "\n".join(header + [",".join(map(str, row)) for row in rows])


@pytest.mark.parametrize(
    ("name", "rain", "said"),
    [
        ("DEU_NW_Aachen.105010_TMYx.epw", 822, "90 of them at 01:00. These look like totals"),
        ("Aachen-Orsbach_2022_DWD.epw", 0, "no rain"),
        ("mannheim.epw", 0, "no rain"),
    ],
)
def test_real_files(shared, name, rain, said):
    weather = ml.read_weather(shared / "weather" / name)
    assert len(weather) == 8760
    assert is_hourly(weather)
    assert weather.notna().all(axis=None)
    assert weather["t"].between(-20, 42).all()
    assert weather["phi"].between(0.1, 1).all()
    assert weather["ghi"].max() < 1200
    assert weather["rain"].sum() == pytest.approx(rain, abs=1)
    assert said in notes(weather)
    assert weather.attrs["latitude"] == pytest.approx(50, abs=1)


def test_incredible_rain_is_said_aloud_and_left_out_or_rescaled():
    with pytest.warns(UserWarning, match="8345 mm, which is not credible"):
        weather = ml.read_weather(GREENSBORO)
    assert not weather["rain"].any()
    assert weather["t"].tolist() == pvlib.iotools.read_tmy3(GREENSBORO)[0]["temp_air"].tolist()
    assert ml.read_weather(GREENSBORO, annual_rain=900)["rain"].sum() == pytest.approx(900)


@pytest.mark.parametrize(
    ("first", "count", "mixed"),
    [
        ("2024-01-01", 8784, False),
        ("2024-01-01", 8784, True),
        ("2023-01-01", 8760, True),
        ("2022-11-20", 2000, True),
    ],
    ids=["leap year", "mixed leap year", "mixed years", "over new year"],
)
def test_any_year_gives_an_increasing_axis(first, count, mixed):
    starts = pd.date_range(first, periods=count, freq="h")
    t = np.arange(count) % 37
    weather = read(epw(starts, 2020 - 4 * (starts.month % 3) if mixed else None, t))
    assert is_hourly(weather)
    assert weather["t"].tolist() == t.tolist()
    assert [note for note in weather.attrs["notes"] if "stuck sensor" not in note] == []


def test_missing_value_codes_are_filled_if_short_and_refused_if_long():
    t = np.arange(60.0)
    t[10:13] = 99.9
    weather = read(epw(HOURS, t=t))
    assert weather["t"].tolist() == pytest.approx(range(60))
    assert "t: 3 missing hours were filled" in notes(weather)
    t[10:30] = 99.9
    with pytest.raises(ValueError, match="t is missing for 20 hours from 2024-02-01"):
        read(epw(HOURS, t=t))


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "Our site\n\n" + text.upper().replace(",", ", "),
        lambda text: text.replace("01/01/", "1/1/").replace(":00,", ":00:00,").replace(",", "\t"),
    ],
)
@pytest.mark.parametrize("form", ["EPW", "TMY3"])
@pytest.mark.quick
def test_a_file_that_a_spreadsheet_saved_again_reads_the_same(form, resave):
    text = epw(HOURS) if form == "EPW" else "".join(GREENSBORO.read_text().splitlines(True)[:60])
    clean, saved = read(text), read(resave(text))
    pd.testing.assert_frame_equal(saved, clean)
    assert saved.attrs == clean.attrs


@pytest.mark.parametrize(
    "text",
    [
        TABLE.to_csv(index=False),
        TABLE[::-1].to_csv(index=False, date_format="%Y-%m-%dT%H:%M"),
        TABLE.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"),
        TABLE.to_csv(index=False, date_format="%m/%d/%y %I:%M %p"),
        TABLE.to_csv(index=False, date_format="%d %b %Y %H:%M"),
        TABLE.assign(phi=75).to_csv(
            index=False, header=["Time", "Temperature (°C)", "RH", "Rain [mm]"]
        ),
        TABLE.to_csv(index=False).replace("02-02 00:00", "02-01 24:00"),
    ],
)
@pytest.mark.quick
def test_every_form_of_a_plain_table_gives_the_same_record(text):
    weather = read(text)
    assert weather.index.equals(HOURS)
    assert weather.to_numpy() == pytest.approx(TABLE[["t", "phi", "rain"]].to_numpy())


def test_other_intervals_keep_their_rain():
    quarters = TABLE.assign(time=pd.date_range("2024-02-01 00:15", periods=60, freq="15min"))
    assert read(quarters.to_csv(index=False))["rain"].tolist() == [2] * 15
    sparse = read(TABLE[::3].to_csv(index=False))
    assert is_hourly(sparse)
    assert sparse["rain"][1:].sum() == pytest.approx(19 * 0.5)


def test_an_ambiguous_date_is_not_guessed():
    text = TABLE[:12].to_csv(index=False, date_format="%d/%m/%Y %H:%M")
    with pytest.raises(ValueError, match="ambiguous. Give dayfirst"):
        read(text)
    assert read(text, dayfirst=True).index.equals(HOURS[:12])


def test_kelvin_is_refused():
    with pytest.raises(ValueError, match="looks like kelvin"):
        read(TABLE.assign(t=280).to_csv(index=False))


def with_field(text, index, value):
    """An EPW file with one field set in every record."""
    lines = text.splitlines()
    rows = [line.split(",") for line in lines[8:]]
    return "\n".join(lines[:8] + [",".join([*r[:index], value, *r[index + 1 :]]) for r in rows])


def test_an_epw_without_directions_says_what_is_assumed():
    with pytest.warns(UserWarning, match="wind_direction is missing in all .* straight at every"):
        assert "wind_direction" not in read(with_field(epw(HOURS), 20, "999"))


def test_global_radiation_follows_from_its_parts(shared):
    text = (shared / "weather" / "DEU_NW_Aachen.105010_TMYx.epw").read_text("latin-1")
    weather = read(with_field(text, 13, "9999"))
    assert sunshine(weather, 180).sum() / 1000 == pytest.approx(848, abs=1)
    assert "from solar noon" not in notes(weather)


def test_a_wrong_clock_shows_in_the_sunshine():
    text = maritime_table().to_csv()
    assert not read(text, **PLACE).attrs["notes"]
    assert "Check latitude" in notes(read(text, **PLACE | {"utc_offset": -1}))


def test_four_records_an_hour_keep_all_their_rain():
    weather = read(with_field(epw(HOURS.repeat(4)), 33, "0.5"))
    assert weather["rain"].tolist() == [2] * 60
    assert weather.index[0].hour == 2


@pytest.mark.parametrize(("period", "hours"), [(24, 24), (6, 6), (0, 1), (99, 1)])
def test_a_depth_is_spread_over_its_period(period, hours):
    lines = with_field(epw(HOURS), 33, "0").splitlines()
    lines[8 + 29] = lines[8 + 29].removesuffix("0,1") + f"48,{period}"
    expected = [0] * (30 - hours) + [48 / hours] * hours + [0] * 30
    assert read("\n".join(lines))["rain"].tolist() == expected


def test_years_without_leap_days_and_rows_without_their_last_fields():
    starts = pd.date_range("2021-01-01", "2024-12-31 23:00", freq="h")
    starts = starts[(starts.month != 2) | (starts.day != 29)]
    t = np.arange(4 * 8760) % 37
    weather = read(epw(starts, t=t))
    assert is_hourly(weather)
    assert weather["t"].tolist() == t.tolist()
    short = read(epw(HOURS).replace(",0,0.1,1", ""))
    assert short["wind_speed"].tolist() == [3.5] * 60
    assert short.attrs["rain"] == "missing"


def test_where_the_rain_comes_from_is_a_fact():
    assert read(epw(HOURS)).attrs["rain"] == "recorded"
    assert read(epw(HOURS), annual_rain=500).attrs["rain"] == "rescaled"
    assert read(with_field(epw(HOURS), 33, "150")).attrs["rain"] == "missing"
    assert read(with_field(epw(HOURS), 33, "999")).attrs["rain"] == "missing"


@pytest.mark.parametrize(
    "damage",
    [lambda row: row[:30], lambda row: row.replace(",80,", ",8O,"), lambda row: "x" + row],
)
def test_a_damaged_epw_row_is_named(damage):
    lines = epw(HOURS).splitlines()
    lines[20] = damage(lines[20])
    with pytest.raises(ValueError, match="row 21[ ,]"):
        read("\n".join(lines))
