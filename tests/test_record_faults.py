"""Loggers' files that were misread. Each kind has its reported file, and one that is made up."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import masonry_lib as ml
from masonry_lib.files.tables import units
from masonry_lib.files.tables.headers import split_title

pytestmark = pytest.mark.filterwarnings("ignore::masonry_lib.notes.NoteWarning")
HOURS = pd.date_range("2023-02-13 01:00", periods=144, freq="h", name="time")
N = np.arange(144)
INSIDE, OUTSIDE = 20 + 0.3 * np.sin(N), (2 + 4 * np.sin(np.pi * N / 12)).round(2)
PLATE = pd.DataFrame({"Ti [°C]": INSIDE, "Te [°C]": OUTSIDE}, HOURS).round(2)
FLUX = 0.8 * (INSIDE - OUTSIDE)  # so U = 0.8
AIR = pd.DataFrame({"t": OUTSIDE, "phi": 0.8 + N % 7 / 100}, HOURS)


@pytest.fixture
def reported(shared):
    return shared / "faults" / "records"


def saved(table, **options):
    return table.to_csv(**options).encode()


def u_value(source, **options):
    record = ml.read_record(source, **options)
    return ml.measured_u_value(*(record[column] for column in record.columns[-3:]))


def doubts(result):
    notes = result.attrs["notes"] if isinstance(result, pd.DataFrame) else result.notes
    return " ".join(note for note in notes if note.kind == "doubt")


@pytest.mark.parametrize(
    ("name", "doubt"),
    [
        ("plate_clean.csv", "^$"),
        ("plate_btu.csv", "^$"),
        ("toa5_inf.dat", "^$"),
        ("plate_probe_85.csv", "leaps to 85 .* 6 in all"),
        ("plate_9999.csv", "-99.99 in 6 rows"),
        ("plate_7999.csv", "-7999 in 6 rows"),
    ],
)
def test_the_reported_plates(reported, name, doubt):
    result = u_value(reported / name)
    assert result.u == pytest.approx(1.299, abs=0.001 if doubt == "^$" else 0.005)
    assert re.search(doubt, doubts(result)) and result.converged


@pytest.mark.parametrize(
    ("header", "watts"),
    [
        ("q [kW/m²]", 1000),
        ("q (BTU/ft^2·hr)", 1055.056 / 3600 / 0.3048**2),
        ("q in mW cm-2", 10),
        ("q, kcal/m2h", 4186.8 / 3600),
        ("q [0.1 W/m2] north", 0.1),
        ("Flux Btu/h-ft2", 1055.056 / 3600 / 0.3048**2),
    ],
)
def test_a_flux_in_another_unit_is_converted(header, watts):
    assert u_value(saved(PLATE.assign(**{header: FLUX / watts}))).u == pytest.approx(0.8, abs=1e-3)


def test_the_reported_plate_in_millivolts(reported):
    with pytest.raises(ValueError, match="flux must be in W/m², .* says mV"):
        u_value(reported / "plate_millivolts.csv")
    columns = {"flux": "[16.667 W/m²]"}
    result = u_value(reported / "plate_millivolts.csv", columns=columns)
    assert result.u == pytest.approx(1.299, abs=1e-3)


@pytest.mark.parametrize(
    "header", ["q [µV]", "q (mV) avg", "q (counts)", "q in uV", "q_uV", "q [°C]"]
)
def test_a_unit_that_is_no_flux_is_refused_until_the_readings_are_rescaled(header):
    record = ml.read_record(saved(PLATE.assign(**{header: FLUX * 60})))
    inside, outside, volts = (record[column] for column in record)
    for unscaled in (volts, -volts, volts[20:], volts.resample("2h").mean()):
        with pytest.raises(ValueError, match="must be in W/m²"):
            ml.measured_u_value(inside, outside, unscaled)
    with pytest.raises(ValueError, match="must be in W/m²"):
        ml.Sensor("flux", "inner face", volts)
    assert ml.measured_u_value(inside, outside, volts / 60).u == pytest.approx(0.8, abs=1e-3)


def test_weighings_and_volumes_in_other_units_are_refused():
    record = ml.read_record(b"time [min],m [lb],V [fl oz]\n0,5,0\n5,6,1\n20,7,2\n45,8,3")
    with pytest.raises(ValueError, match="must be in kg, .* says lb"):
        ml.fit_uptake(record.index, record["m"], area=0.03)
    with pytest.raises(ValueError, match="must be in mL, .* says fl oz"):
        ml.fit_karsten(record.index, record["V"], diameter=0.025)


@pytest.mark.parametrize(
    ("column", "code", "rows"),
    [
        (1, -127, [30, 31, 32]),
        (0, 85, [7, 8, 9, 11, 50, 52]),
        (1, -888.88, [0, 1]),
        (2, 6999, [90, 91, 92]),
        (2, 32767, [143]),
    ],
)
def test_a_probes_error_code_is_a_gap_with_a_doubt(column, code, rows):
    table = PLATE.assign(q=FLUX)
    table.iloc[rows, column] = code
    result = u_value(saved(table))
    assert result.u == pytest.approx(0.8, abs=2e-3) and f"{code:g}" in doubts(result)


@pytest.mark.parametrize("word", ["-INF", "M", "Err", "unavailable", "-7999", "-127", "99.9"])
def test_records_and_weather_have_the_same_gaps(word):
    table = AIR.astype(object)
    table.iloc[5, 0] = word
    assert np.flatnonzero(ml.read_record(saved(table))["t"].isna()).tolist() == [5]
    assert ml.read_weather(saved(table)).attrs["filled"] == {"t": 1}


def test_a_reading_that_only_looks_like_a_code_is_kept():
    table = pd.DataFrame({"p": 999.9 + N % 3, "count": 900 + N, "flux": 99.9 - N}, HOURS)
    assert ml.read_record(saved(table)).to_numpy() == pytest.approx(table.to_numpy())


def test_the_reported_m_is_a_gap(reported):
    assert ml.read_weather(reported / "m_for_missing.csv").attrs["filled"] == {"wind_direction": 1}


@pytest.mark.parametrize(("kelvin_a_day", "converged"), [(1, False), (-0.5, False), (0.02, True)])
def test_a_wall_that_stores_heat_has_not_converged(kelvin_a_day, converged):
    drift = pd.Series(kelvin_a_day * N / 24, HOURS)
    flux = 0 * drift + 16 + 700e3 * kelvin_a_day / 86_400  # U = 1, and the heat that is stored
    result = ml.measured_u_value(18 + drift, 2 + drift, flux)
    assert result.converged == converged == (abs(result.u - 1) < 0.05)
    assert result.conditions["met"].tolist() == [True, True, True, converged]


def test_the_reported_special_reports(reported):
    assert ml.read_weather(reported / "special_reports.csv")["rain"].sum() == 6


def with_extra_rows(hourly, extra):
    """Reports at 53 minutes past, and {minutes after the first: rain} between them."""
    times = HOURS[:24] + pd.Timedelta(minutes=53)
    more = times[0] + pd.to_timedelta(list(extra), unit="min")
    rain = pd.concat([pd.Series(hourly, times), pd.Series(list(extra.values()), more)])
    return saved(rain.sort_index().to_frame("rain").assign(t=5, phi=0.9).rename_axis("time"))


def test_special_reports_count_once_and_a_gauges_tips_add_up():
    hourly = np.zeros(24)
    hourly[[2, 3, 9]] = 1.8, 0.3, 4
    specials = {65: 0.3, 101: 1.5, 150: 0.3, 300 + 17: 0, 480 + 9: 1, 480 + 31: 2.5, 480 + 50: 4}
    assert ml.read_weather(with_extra_rows(hourly, specials))["rain"].sum() == pytest.approx(6.1)
    own = ml.read_weather(with_extra_rows(hourly, specials), columns={"rain": "[mm, checked]"})
    assert own["rain"].sum() == pytest.approx(6.1 + sum(specials.values()))
    steady = with_extra_rows(np.where(hourly, 1, 0), dict.fromkeys([80, 100, 140, 160], 1))
    assert ml.read_weather(steady)["rain"].sum() == 7
    tips = with_extra_rows(0.0, dict.fromkeys(specials, 0.2))
    assert ml.read_weather(tips)["rain"].sum() == pytest.approx(1.4)


def test_half_hourly_reports_count_once_if_their_rain_never_falls():
    first, second = np.random.default_rng(0).uniform(0, 2, (2, 24)).round(1)
    earlier = dict(zip(60 * np.arange(24) - 30, first, strict=True))
    for hourly in (first + second, second):
        rain = ml.read_weather(with_extra_rows(hourly, earlier))["rain"]
        assert rain.sum() == pytest.approx(first.sum() + second.sum())


def test_the_reported_calms(reported):
    weather = ml.read_weather(reported / "calm_logged_as_north.csv")
    assert weather["wind_direction"].to_numpy() == pytest.approx(225)


def test_the_wind_is_averaged_and_filled_as_a_vector():
    halves = AIR.set_axis(pd.date_range("2023-02-13 00:30", periods=144, freq="30min", name="time"))
    halves = halves.assign(wind_speed=np.resize([1, 3**0.5], 144), wind_direction=90 * (N % 2))
    assert ml.read_weather(saved(halves))["wind_direction"].to_numpy() == pytest.approx(60)
    coarse = AIR[::3].assign(wind_speed=[0, 6] * 24, wind_direction=[360, 250] * 24)
    weather = ml.read_weather(saved(coarse))
    assert set(weather["wind_direction"][weather["wind_speed"] > 0]) == {250}


def test_the_reported_summer_time(reported):
    for reader in (ml.read_record, ml.read_weather):
        assert reader(reported / "est_edt.csv").index[0] == pd.Timestamp("2024-07-14 00:00Z")


@pytest.mark.parametrize("reader", [ml.read_record, ml.read_weather])
@pytest.mark.parametrize(
    ("zones", "place"),
    [("CET/CEST", "Europe/Prague"), ("BST or GMT", "Europe/London"), ("PST/PDT", "US/Pacific")],
)
def test_a_clock_that_is_named_by_both_its_seasons(reader, zones, place):
    true = pd.date_range("2023-10-27", periods=288, freq="h", tz="UTC")
    clock = true.tz_convert(place).tz_localize(None).rename(f"time ({zones})")
    assert list(reader(saved(pd.concat([AIR, AIR]).set_axis(clock))).index) == list(true)


@pytest.mark.parametrize("zones", ["UTC+1/UTC+2", "GMT+01:00/+02:00", "ACST/ACDT", "CET/BST"])
def test_two_zones_that_we_cannot_tell_apart_are_refused(zones):
    with pytest.raises(ValueError, match="no time zone that we know"):
        ml.read_record(saved(AIR.rename_axis(f"time [{zones}]")))


def test_the_reported_in(reported):
    record = ml.read_record(reported / "in_in_header.csv")
    expected = {"Temp in cavity": 5, "Temp in room": 20, "RH in cavity": 0.85}
    assert record.iloc[0].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("T in wall (°F)", "T in wall", 10),
        ("T in loft in °F", "T in loft", 10),
        ("T in loft °F", "T in loft", 10),
        ("T (loft) [deg F]", "T (loft)", 10),
        ("T / wall, °F", "T / wall", 10),
        ("T in Fahrenheit", "T", 10),
        ("mass in [g]", "mass", 0.05),
        ("RH in wall %", "RH in wall", 0.5),
        ("T in wall", "T in wall", 50),
        ("T,e", "T,e", 50),
    ],
)
def test_a_header_is_split_at_its_unit_alone(header, name, value):
    record = ml.read_record(f"time [h];{header}\n0;50\n1;50".encode())
    assert record.iloc[0].to_dict() == pytest.approx({name: value})


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"RH": "[%]"}, {"T in": 68, "T out": 41, "RH": 0.85}),
        ({"RH": ""}, {"T in": 68, "T out": 41}),
        ({"T": "[°F]"}, {"T": 20, "T out": 41, "RH in wall": 85}),
        ({"Ti": "T"}, {"Ti": 68, "T out": 41, "RH in wall": 85}),
        ({"a": "T in", "b": "RH [%]"}, {"a": 68, "T out": 41, "b": 0.85}),
    ],
)
def test_columns_may_name_a_header_without_its_place(columns, expected):
    text = "time [h],T in [°C],T out [°C],RH in wall\n0,68,41,85\n1,68,41,85"
    record = ml.read_record(text.encode(), columns=columns)
    assert record.iloc[0].to_dict() == pytest.approx(expected)


def test_a_unit_for_a_column_that_is_not_there_is_noted():
    record = ml.read_record(b"time [h],RH\n0,85\n1,85", columns={"HR": "[%]"})
    assert ["no column is called 'HR'" in note for note in record.attrs["notes"]] == [True]


def test_a_place_in_brackets_is_no_unit_and_leaves_that_of_the_next_row():
    table = PLATE.set_axis(["T (in)", "T (out)"], axis=1).assign(q=FLUX)
    assert u_value(saved(table)).u == pytest.approx(0.8, abs=1e-3)
    record = ml.read_record("time,T (inside),RH(1)\nh,°F,%\n0,50,55".encode())
    assert record.iloc[0].tolist() == pytest.approx([10, 0.55])


def test_weather_asks_for_the_reported_outdoor_columns(reported):
    with pytest.raises(ValueError, match=r"'Temp in \[°C\]', 'Temp out.*columns="):
        ml.read_weather(reported / "temp_in_and_out.csv")
    named = {"t": "Temp out", "phi": "RH out"}
    assert ml.read_weather(reported / "temp_in_and_out.csv", columns=named)["t"].iloc[0] == 1.1


@pytest.mark.parametrize("other", ["Outdoor Temperature", "temp_out", "Temp (outside)"])
def test_weather_asks_where_two_columns_could_be_meant(other):
    table = saved(AIR.rename(columns={"t": "Temperature"}).assign(**{other: 1.0}))
    with pytest.raises(ValueError, match="'t' twice: 'Temperature', .*columns="):
        ml.read_weather(table)
    assert set(ml.read_weather(table, columns={"t": other})["t"]) == {1}


@pytest.mark.parametrize(
    ("reader", "name", "columns", "words"),
    [
        (ml.read_weather, "two_rooms.csv", None, "several sensors: .*'TRANSMITTER'"),
        (ml.read_record, "two_rooms.csv", None, "several sensors: .*'nave', 'office'"),
        (ml.read_record, "entities.csv", {"time": "last_changed"}, "several .*'entity_id'"),
        (ml.read_record, "entities.csv", None, "'last_changed'.* columns="),
        (ml.read_weather, "tabs_split_at_spaces.txt", None, r"\(s\) t\. .*'Outdoor Temp'"),
        (ml.read_weather, "unnamed_t.csv", None, r"\(s\) t, phi\. .*'Probe Temp\., °C"),
        (ml.read_record, "two_serials.csv", None, r"'Temp, °C \(LGR.* twice"),
    ],
)
def test_the_reported_refusals_name_their_cause(reported, reader, name, columns, words):
    with pytest.raises(ValueError, match=words):
        reader(reported / name, columns=columns)


@pytest.mark.parametrize("reader", [ml.read_record, ml.read_weather])
@pytest.mark.parametrize("late", [0, 7])
@pytest.mark.parametrize(("title", "names"), [("Ort", ["Keller", "Dach"]), ("node", [17, 18])])
def test_the_rows_of_two_sensors_are_refused(reader, late, title, names):
    other = AIR.assign(t=AIR["t"] + 9).shift(late, freq="min")
    both = pd.concat([AIR.assign(**{title: names[0]}), other.assign(**{title: names[1]})])
    for table in (both, both.sort_index(kind="stable")):
        with pytest.raises(ValueError, match=f"several sensors: the column '{title}'"):
            reader(saved(table))


def test_words_that_change_from_row_to_row_are_no_sensors():
    random = np.random.default_rng(0)
    table = AIR.assign(rain=random.choice([0, 0.4], 144), station=np.where(N < 70, "old", "new"))
    table = table.assign(sky=np.where(table["rain"], "rain", "dry"), day=HOURS.day)
    table["ID"] = N % 24
    table["dir"] = random.choice(["N", "SW", "W"], 144)
    assert len(ml.read_weather(saved(table))) == len(ml.read_record(saved(table))) == 144


def test_the_reported_midnights(reported):
    weather = ml.read_weather(reported / "midnight_same_day.csv")
    assert weather["rain"].idxmax() == pd.Timestamp("2024-01-09") and not weather.attrs["filled"]


@pytest.mark.parametrize("direction", [1, -1])
def test_midnight_may_end_or_begin_its_date(direction):
    for day_before in (0, 1):
        dates = (HOURS - pd.Timedelta(seconds=day_before)).strftime("%m/%d/%Y")
        table = AIR.assign(Date=dates, Time=HOURS.strftime("%I:%M %p"))[::direction]
        record = ml.read_record(saved(table, index=False))
        assert record.index.equals(HOURS) and record["t"].tolist() == OUTSIDE.tolist()


def test_the_reported_materials(reported):
    (brick,) = ml.read_materials(reported / "absorption_per_root_hour.csv").values()
    assert "it is 0.045" in doubts(brick)
    (brick,) = ml.read_materials(reported / "mass_percent.csv").values()
    assert brick.w([0.8, 1]) == pytest.approx([9, 216])


@pytest.mark.parametrize(
    ("header", "value", "doubt"),
    [("A", 1.2, "it is 0.02:"), ("A", 0.4, "^$"), ("A [kg/m2s05]", 1.2, "^$")],
)
def test_absorption_per_root_hour_and_water_by_mass(header, value, doubt):
    table = f"name,density,c,chi,b,mu,w_f (wt%),w_80 [kg/kg],{header}\n"
    (stone,) = ml.read_materials(f"{table}a,2000,850,1,8,15,10,0.004,{value}".encode()).values()
    assert stone.w([0.8, 1]) == pytest.approx([8, 200]) and re.search(doubt, doubts(stone))


def test_a_measured_absorption_per_root_hour_is_doubted():
    masonry = {"material": "solid brick", "thickness": 0.3}
    measured = {"of": "brick", "absorption": 2.7}
    case = ml.describe_wall({"format": 1, "azimuth": 0, "masonry": masonry, "measured": measured})
    assert "60 times as large" in doubts(case.measured)


def test_the_reported_tens_of_degrees(reported):
    assert ml.read_weather(reported / "tens_of_degrees_header.csv")["wind_direction"].iloc[0] == 210


@pytest.mark.parametrize(
    ("header", "known", "value"),
    [
        ("dir (tens of degrees)", units.BEARING, 500),
        ("dir [10's deg]", units.BEARING, 500),
        ("dir [22,5°]", units.BEARING, 1125),
        ("T (tenths of degrees C)", units.TEMPERATURE, 5),
        ("T [1/10 °F]", units.TEMPERATURE, -15),
        ("T [℃]", units.TEMPERATURE, 50),
        ("rain (hundredths of inches)", units.RAIN, 12.7),
        ("wind [m s⁻¹]", units.SPEED, 50),
        ("RH [‰]", units.HUMIDITY, None),
        ("wind [Bft]", units.SPEED, None),
        ("wind [10m]", units.SPEED, None),
    ],
)
def test_units_and_their_multiples(header, known, value):
    unit = units.find_unit(split_title(header)[1], known)
    assert (unit and (50 - unit.zero) * unit.factor) == pytest.approx(value)


def test_the_advice_on_an_unknown_unit_suggests_no_other():
    with pytest.raises(ValueError, match=r"'octants' is not one of .*\[its unit\]"):
        ml.read_weather(saved(AIR.assign(**{"wind_direction [octants]": N % 8})))


def test_the_reported_rows_under_a_header(reported):
    weather = ml.read_weather(
        reported / "toa5_weather.dat", columns={"t": "AirTC_Avg", "rain": "Rain_mm_Tot"}
    )
    assert weather.iloc[0].tolist() == pytest.approx([2.1, 0.81, 0.2])
    named = {"month": "MM", "day": "DD", "hour": "HH", "phi": "RF"}
    weather = ml.read_weather(reported / "stars_under_header.dat", columns=named)
    assert weather.iloc[0].tolist() == pytest.approx([4.1, 0.91, 0]) and len(weather) == 6


@pytest.mark.parametrize("reader", [ml.read_record, ml.read_weather])
@pytest.mark.parametrize(
    "rows",
    [",°F,1\n", ",°F,\n,Min,Smp\n", "=====\n,degF,-\n", ",Smp,Smp\n,[°F],\n", ",°F,\n,7012,7013\n"],
)
def test_rows_under_the_header_and_at_the_foot(reader, rows):
    body = AIR.assign(t=1.8 * OUTSIDE + 32).to_csv(header=False)
    table = reader(f"time,t,phi\n{rows}{body}Mean,35.6,0.83\n".encode())
    assert table[["t", "phi"]].to_numpy() == pytest.approx(AIR.to_numpy())


def test_the_reported_three_decimals_and_the_apps_export(reported):
    for reader in (ml.read_record, ml.read_weather):
        assert reader(reported / "three_decimals.csv").iloc[0, :2].tolist() == [7.125, 0.91125]
        table = reader(reported / "app_export.csv")
        assert table.iloc[0, :2].tolist() == pytest.approx([20.1, 0.511])
        assert table.index[0] == pd.Timestamp("2024-01-08 00:00Z")


@pytest.mark.parametrize(
    "text",
    [
        "time [h]\tT1\tT2\n0\t7.125\t8.500\n1\t7.250\t8.375",
        "time [h];T [°C];n\n0;7,125;3\n1;7,250;4",
    ],
)
def test_three_decimals_throughout_are_decimals(text):
    assert ml.read_record(text.encode()).iloc[:, 0].tolist() == [7.125, 7.25]


def test_masses_that_could_be_thousands_are_not_guessed():
    with pytest.raises(ValueError, match="'2,650' is ambiguous"):
        ml.read_record(b"time [min]\tmass [g]\tB [g]\n0\t2,650\t2,750\n5\t2,684\t2,790")
    quoted = ml.read_record(b'time [min],A [g],B [g]\n0,"2,650","2,750"\n5,"2,684","2,790"')
    assert quoted["A"].tolist() == pytest.approx([2.65, 2.684])


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("reader", [ml.read_record, ml.read_weather])
def test_an_unknown_header_is_named_whatever_the_separator(reader, separator):
    table = AIR.rename_axis("Zeit der Messung").set_axis(["T", "H"], axis=1)
    with pytest.raises(ValueError, match="time.*'Zeit der Messung', 'T', 'H'. Name it"):
        reader(b"Station 7, north; 2 m\n" + saved(table, sep=separator))


def test_three_decimals_in_a_workbook_are_no_thousands():
    pd.DataFrame({"m": 2.125}, HOURS).to_excel(stream := io.BytesIO())
    assert set(ml.read_record(stream.getvalue())["m"]) == {2.125}


@pytest.mark.parametrize(("latitude", "longitude", "zone"), [(28.6, 77.2, 5.5), (-35, 138.6, 9.5)])
def test_open_meteo_is_asked_for_gmt_and_its_half_hours_are_doubted(latitude, longitude, zone):
    site = f"latitude,longitude,utc_offset_seconds\n{latitude},{longitude},{zone * 3600:g}\n\n"
    weather = ml.read_weather(site.encode() + saved(AIR.assign(phi=80)))
    assert "&timezone=GMT&" in weather.attrs["notes"][-1] and "half hours" in doubts(weather)


@pytest.mark.parametrize(
    "text",
    [
        "t [s] a b\n0\t1 2\n5\t3 4",
        "t [s]\ta\tb\tname\n0\t1\t2\tbrick 1 2 3\n5\t3\t4\tbrick 4 5 6",
        't [s],a,b,source\n0,1,2,"x; 1; 2; 3; 4"\n5,3,4,"y; 1; 2; 3; 4"',
        "Duration:;3 h\nt [s];a;b\n0;1,0;2,0\n5;3,0;4,0",
    ],
)
def test_the_separator_is_that_of_the_rows(text):
    assert ml.read_record(text.encode()).to_dict("list") == {"a": [1, 3], "b": [2, 4]}
