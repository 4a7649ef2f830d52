"""One known record, as each weather service and logger would write it."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import masonry_lib as ml
from masonry_lib.files.weather import formats
from masonry_lib.files.weather.conventions import Format
from masonry_lib.walls.site import sunshine

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
UTC = pd.date_range("2023-06-01 01:00", periods=48, freq="h", tz="UTC")
CLOCK = UTC.tz_localize(None)
N = np.arange(48)
TRUE = pd.DataFrame(
    {
        "t": 10 + N / 4,
        "phi": 0.5 + N / 100,
        "rain": N % 3 / 2,
        "wind_speed": 1.0 + N % 5,
        "wind_direction": 5.0 + 7 * N,
        "ghi": 50.0 * (N % 7),
        "dhi": 20.0 * (N % 7),
    },
    UTC,
)
T, PHI, RAIN, WIND, DIRECTION, GHI, DHI = TRUE.to_numpy().T


def file(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def read(content, **options):
    return ml.read_weather(file(content), **options)


def csv(columns, **options):
    return pd.DataFrame(columns).to_csv(index=False, **options)


def notes(weather):
    return " ".join(weather.attrs["notes"])


def assert_true(weather, columns=TRUE.columns):
    assert list(weather.index) == list(UTC)
    assert weather[list(columns)].to_numpy() == pytest.approx(TRUE[list(columns)].to_numpy())


@pytest.mark.parametrize("unix", [False, True])
@pytest.mark.parametrize(
    ("wind", "in_m_s"), [("km/h", 1 / 3.6), ("mp/h", 0.44704), ("kn", 463 / 900)]
)
def test_open_meteo(unix, wind, in_m_s):
    local = (CLOCK + pd.Timedelta(hours=-7)).strftime("%Y-%m-%dT%H:%M")
    hours = {
        "time": [int(time.timestamp()) for time in UTC] if unix else local,
        "temperature_2m (°F)": T * 1.8 + 32,
        "relative_humidity_2m (%)": PHI * 100,
        "rain (inch)": 0,
        "precipitation (inch)": RAIN / 25.4,
        f"wind_speed_100m ({wind})": 20,
        f"wind_speed_10m ({wind})": WIND / in_m_s,
        "wind_direction_10m (°)": DIRECTION,
        "direct_radiation (W/m²)": GHI - DHI,
        "diffuse_radiation (W/m²)": DHI,
    }
    weather = read(
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        f"33.5,-112.1,331.0,-25200,America/Phoenix,GMT-7\n\n{csv(hours)}\n"
        "time,rain_sum (inch)\n2023-06-01,0.1\n"
    )
    assert_true(weather)
    assert (weather.attrs["latitude"], weather.attrs["longitude"]) == (33.5, -112.1)
    assert "wind_speed_100m" in notes(weather)


@pytest.mark.parametrize("wind", ["Vind", "Vind [km/h]"])
def test_a_new_format_is_one_entry_whose_headers_may_have_their_units(monkeypatch, wind):
    columns = {"time": ("Tid",), "t": ("Luft [K]",), "phi": ("Fukt",), "wind_speed": (wind,)}
    entry = Format("made up", "^# A station", columns, {"phi": "%"}, utc=True)
    monkeypatch.setattr(formats, "FORMATS", (entry,))
    hours = {"Tid": CLOCK, "Luft [K]": T + 273.15, "Fukt": 100 * PHI, "Vind [km/h]": 3.6 * WIND}
    weather = read("# A station\n" + csv(hours, sep=";", decimal=","))
    assert_true(weather, ["t", "phi", "wind_speed"])
    with pytest.raises(ValueError, match="Did you mean 'wind_speed'"):
        Format("made up", columns={"windspeed": (wind,)})


def dwd(columns, times=UTC, stamp="%Y%m%d%H"):
    """A product, zipped with the history of its station."""
    table = {"STATIONS_ID": "   3", "MESS_DATUM": times.strftime(stamp), "QN": 3}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("produkt_00003.txt", csv(table | columns | {"eor": "eor"}, sep=";"))
        archive.writestr(
            "Metadaten_Geographie_00003.txt",
            "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n"
            "3;202.00;50.7000;6.0000;18910101;19300101;Köln\n"
            "3;202.00; 50.7827;  6.0941;19300102;        ;Köln\n".encode("latin-1"),
        )
    return io.BytesIO(stream.getvalue())


def test_the_dwds_hourly_products_are_merged():
    weather = ml.read_weather(
        [
            dwd({"  R1": RAIN, "RS_IND": 1, "WRTR": -999}),
            dwd({"TT_TU": T[:30], "RF_TU": PHI[:30] * 100}, UTC[:30]),
            dwd({"TT_TU": T[20:], "RF_TU": PHI[20:] * 100}, UTC[20:]),
            dwd({"   F": WIND, "   D": DIRECTION}),
            dwd({"ATMO_LBERG": -999, "FD_LBERG": DHI * 0.36, "FG_LBERG": GHI * 0.36}),
        ]
    )
    assert_true(weather)
    assert weather.attrs["latitude"] == 50.7827
    assert "20 values are in more than one file" in notes(weather)
    with pytest.raises(ValueError, match="Give it in a list"):
        ml.read_weather(dwd({"R1": RAIN}))


def test_sun_in_true_solar_hours_stays_where_it_was():
    ramp = 10.0 * N
    solar = dwd({"FG_LBERG": ramp * 0.36}, UTC + pd.Timedelta(minutes=24), "%Y%m%d%H:%M")
    weather = ml.read_weather([dwd({"TT_TU": T, "RF_TU": 80}), solar])
    assert weather["ghi"].to_numpy()[1:] == pytest.approx(ramp[1:] - 4)


@pytest.mark.parametrize(("year", "late"), [(2023, 0), (1997, 1)])
def test_the_dwds_ten_minutes(year, late):
    times = pd.date_range(f"{year}-06-01 {late}:10", periods=6 * 48, freq="10min")
    columns = {"TT_10": T, "RF_10": PHI * 100, "RWS_10": RAIN / 6, "GS_10": GHI * 0.06}
    weather = ml.read_weather(
        dwd({k: v.repeat(6) for k, v in columns.items()}, times, "%Y%m%d%H%M")
    )
    assert weather.index[0] == pd.Timestamp(f"{year}-06-01 01:00Z")
    assert_true(weather.set_axis(UTC), ["t", "phi", "rain", "ghi"])


@pytest.mark.parametrize("sun", [{"ISGH": GHI, "ISD": DHI}, {"ISDH": GHI - DHI, "ISD": DHI}])
def test_wac_without_times(sun):
    columns = {"WD": DIRECTION, "WS": WIND, "RN": RAIN, "HREL": PHI, "TA": T} | sun
    header = (
        "WUFI®_WAC_02\n10\tLine Offset to 'Number of Data Columns'\nPrague\nmade up\n"
        "14.4\tLongitude [°]; East is positive\n50.1\tLatitude [°]; North is positive\n"
        "300\tHeightAMSL [m]\n1.0\tTime Zone [h from UTC]; East is positive\n0.5\tTime Step [h]\n"
        "96\tNumber of DataLines\n7\tNumber of DataColumns\n"
    )
    halves = csv({key: values.repeat(2) for key, values in columns.items()}, sep="\t")
    weather = read((header + halves).encode("latin-1"))
    assert weather.index[0] == pd.Timestamp("2001-01-01 01:00+01:00")
    assert (weather.attrs["latitude"], weather.attrs["longitude"]) == (50.1, 14.4)
    assert_true(weather.set_axis(UTC))


def test_the_three_forms_of_pvgis_agree_with_pvlib_and_each_other(shared):
    table, epw = (shared / "weather" / name for name in ("pvgis.csv", "pvgis.epw"))
    theirs = pvlib.iotools.read_pvgis_tmy(table, map_variables=False)[0]
    rows = theirs.assign(**{"time(UTC)": theirs.index.strftime("%Y%m%d:%H%M")})
    site = {"latitude": 45.0, "longitude": 8.0, "irradiance_time_offset": 0.1761}
    hours = rows[["time(UTC)", *theirs]].to_dict("records")
    as_json = file(json.dumps({"inputs": {"location": site}, "outputs": {"tmy_hourly": hours}}))
    first, *others = map(ml.read_weather, (table, epw, as_json))
    assert first["t"].tolist() == theirs["T2m"].tolist()
    for other in others:
        assert sunshine(other, 90) == pytest.approx(sunshine(first, 90), abs=0.01)


def test_the_time_offset_of_pvgis_places_the_sun(shared):
    weather = ml.read_weather(shared / "faults" / "sun_offset.epw")
    east, west = (sunshine(weather, azimuth).sum() / 1000 for azimuth in (90, 270))
    assert (east, west) == pytest.approx((48.8, 48.5), abs=0.1)


@pytest.mark.parametrize(
    ("name", "hours", "first"),
    [
        ("weather/open_meteo.csv", 2199, "2021-01-17"),
        ("weather/Aberdeen_3_years.WAC", 26281, "2020-01-01"),
    ],
)
def test_files_as_downloaded(shared, name, hours, first):
    weather = ml.read_weather(shared / name)
    assert (len(weather), str(weather.index[0].date())) == (hours, first)
    assert not weather.attrs["filled"]


LOGGED = {
    "a logger's": '"Plot Title: wall"\n'
    + csv(
        {
            "#": N + 1,
            "Date Time, GMT+00:00": CLOCK.strftime("%m/%d/%y %I:%M:%S %p"),
            "Temp, °C (LGR S/N: 7, SEN S/N: 7)": T,
            "RH, % (LGR S/N: 7, SEN S/N: 7)": 100 * PHI,
        }
    ),
    "split dates": csv(
        {key.title(): getattr(CLOCK, key) for key in ("year", "month", "day", "hour", "minute")}
        | {"Temperature": T, "Relative Humidity": 100 * PHI}
    ),
    "compact times": csv({"time": CLOCK.strftime("%Y%m%d%H"), "t": T, "phi": 100 * PHI}, sep=";"),
}


@pytest.mark.parametrize("form", LOGGED)
def test_tables_as_logged(form):
    weather = read(LOGGED[form])
    assert weather.index.tz_localize(None).tolist() == CLOCK.tolist()
    assert weather[["t", "phi"]].to_numpy() == pytest.approx(np.transpose([T, PHI]))


def test_a_leap_year_may_lack_its_leap_day():
    hours = pd.date_range("2020-02-28 01:00", periods=72, freq="h")
    weather = read(csv({"time": hours[hours.day != 29], "t": T, "phi": PHI}))
    assert weather["t"].tolist() == T.tolist() and not weather.attrs["filled"]


def test_usual_headers_are_known():
    usual = {
        "time": CLOCK,
        "temperature (°C)": T,
        "relative_humidity (%)": 100 * PHI,
        "precipitation (mm)": RAIN,
        "wind_speed_10m (km/h)": 3.6 * WIND,
        "wind_direction_10m (°)": DIRECTION,
        "shortwave_radiation (W/m²)": GHI,
    }
    assert read(csv(usual)).to_numpy() == pytest.approx(TRUE.drop(columns="dhi").to_numpy())


def test_a_long_gap_is_refused_and_a_part_can_be_chosen():
    text = csv(pd.DataFrame({"time": CLOCK, "t": T, "phi": PHI}).drop(range(5, 12)))
    with pytest.raises(ValueError, match="for 7 hours from 2023-06-01 06:00.*start="):
        read(text)
    assert read(text, end="2023-06-01 05:00")["phi"].tolist() == pytest.approx(PHI[:5])


def test_a_wrong_guess_is_refused_and_can_be_overruled():
    text = csv({"time": UTC, "T": T * 10, "RH": RAIN * 10, "U": PHI * 100, "Vitr": WIND})
    with pytest.raises(ValueError, match="tenths of a degree.*columns="):
        read(text)
    with pytest.raises(ValueError, match="not credible as the air's relative humidity"):
        read(text, columns={"t": "T [0.1 °C]"})
    weather = read(text, columns={"t": "T [0.1 °C]", "phi": "U [%]", "rain": "RH [0.1 mm]"})
    assert_true(weather, ["t", "phi", "rain"])
    assert "'Vitr' are left out" in notes(weather)
    with pytest.raises(ValueError, match="column.s. Vlhkost"):
        read(text, columns={"phi": "Vlhkost"})


def test_a_year_of_two_digits_in_front_is_not_guessed():
    text = csv({"time": CLOCK[:9].strftime("%y/%m/%d %H:%M"), "t": 5, "phi": 0.8})
    with pytest.raises(ValueError, match="ambiguous"):
        read(text)
    assert read(text, columns={"time": "time [yy/mm/dd]"}).index.equals(CLOCK[:9])


def test_humidity_follows_from_the_dew_point():
    weather = read(csv({"time": UTC, "t": 20, "dew point": 9.3}))  # 1,171 Pa of 2,339
    assert weather["phi"].to_numpy() == pytest.approx(0.5, abs=0.003)


def test_coarse_and_fine_steps():
    coarse = read(csv({"time": UTC[::3], "t": 5, "phi": 0.8, "wind": N[::3] / 4, "ghi": N[::3]}))
    assert coarse["wind_speed"].tolist() == pytest.approx(N[:46] / 4)
    assert coarse["ghi"].tolist() == pytest.approx(N[:46])
    times = pd.date_range("2023-06-01 00:10", periods=60, freq="10min")
    fine = read(csv({"time [UTC]": times, "t": 5, "phi": 0.8, "ghi [Wh/m²]": 100}), utc_offset=9)
    assert fine["ghi"].tolist() == pytest.approx([600] * 10)
    assert fine.index[0] == UTC[0]


def test_a_clock_with_summer_time():
    true = pd.date_range("2023-10-28", periods=48, freq="h", tz="UTC")
    clock = true.tz_convert("Europe/Prague").tz_localize(None)
    assert list(read(csv({"time [Europe/Prague]": clock, "t": T, "phi": 0.8})).index) == list(true)


@pytest.mark.parametrize(("value", "shown"), [(0.85, "0%"), (85, '0" %"'), (85, "General")])
def test_a_cell_shown_in_per_cent(value, shown):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["RH [%]", "time", "t", "x", "y"])
    for row, time in enumerate(CLOCK[:3], start=2):
        book.active.append([value, time, 5, 0, 0])
        book.active.cell(row, 1).number_format = shown
    book.save(stream)
    for reader in (ml.read_weather, ml.read_humidity):
        assert reader(file(stream.getvalue()))["phi"].tolist() == pytest.approx([0.85] * 3)


def test_humidities_under_other_headers():
    table = ml.read_humidity(file("x;y;Vlhkost;Kdo\n1;2;85;J"), columns={"phi": "Vlhkost [%]"})
    assert table["phi"].tolist() == [0.85]
    assert "'Kdo'" in table.attrs["notes"][0]


def test_too_many_rows_are_refused_before_any_is_parsed():
    with pytest.raises(ValueError, match="limit of 1,000,000 rows"):
        read("time,t,phi\n" + "no,such,row,as,this\n" * 1_000_001)


STAMPS = [
    {"time": "%Y-%m-%d %H:%M:%S"},
    {"Timestamp": "%Y%m%d%H%M"},
    {"Date": "%d.%m.%Y", "Time": "%H:%M"},
    {"Date": "%m/%d/%y", "Time": "%I:%M:%S %p"},
    {"date": "%Y%m%d", "hour": "%H"},
    {"date": "%y/%m/%d", "time": "%H%M"},
    {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H"},
]


@given(
    st.sampled_from(STAMPS),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("\t", "."), ("|", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["", "North wall\n\n"]),
    st.permutations(range(3)),
)
def test_a_table_saved_another_way_reads_the_same(stamps, marks, encoding, end, title, order):
    values = [("Temp (°F)", T * 1.8 + 32), ("RH %", PHI * 100), ("Rain [in]", RAIN / 25.4)]
    columns = {key: CLOCK.strftime(form) for key, form in stamps.items()}
    text = csv(columns | dict(values[i] for i in order), sep=marks[0], decimal=marks[1])
    weather = read(end.join((title + text).splitlines()).encode(encoding), utc_offset=0)
    assert_true(weather, ["t", "phi", "rain"])


@given(st.integers(1, 48), st.integers(0, 3), st.sampled_from(["1.2.3.4.5", "#REF!", "5x", "=A1"]))
def test_a_damaged_cell_is_named(row, column, damage):
    text = csv({"time": CLOCK, "t": T, "phi": PHI, "rain": RAIN})
    rows = [line.split(",") for line in text.splitlines()]
    rows[row][column] = damage
    with pytest.raises(ValueError, match=f"row {row + 1}, column '{rows[0][column]}'"):
        read("\n".join(map(",".join, rows)))
