"""An hourly weather record without holes, and the account of what was mended."""

from collections.abc import Mapping
from datetime import timedelta, timezone
from functools import reduce

import numpy as np
import pandas as pd

from ... import checks
from ...notes import Note, assumed, doubt, left_out, read, warn
from ...walls.rain_totals import SPREAD, rain_period, totals_notes
from ...walls.site import MOST_GAPS, USUAL_WIND
from ...walls.weather_checks import PLAUSIBLE, checksum
from ..remedies import option
from ..tables.headers import checked_names, split_title
from ..tables.times import HOUR
from ..text import Source, each_file
from .conventions import SPELLINGS
from .credibility import bearings_in_wind, drop_checked_doubts, drying_doubt, find_doubts
from .formats import WeatherFile
from .hours import resample_hourly, skip_leap_days
from .open_meteo import download_advice

SHORT_GAP = 6  # hours
WEEK = 168  # hours of a year, that longer gaps in the rain or the wind may add up to
MOST_RAIN = 4000.0  # mm a year; a few places have more, and many faulty files
CLOUDBURST = 200.0  # mm in an hour

_WITHOUT = {
    "wind_direction": "The wind is assumed to blow straight at every face, which overstates rain.",
    "wind_speed": f"A steady {USUAL_WIND:g} m/s is assumed.",
    "longwave": "A clear sky is assumed.",
}
_WITHOUT_SUN = "A wall's sun is computed from the rest of ghi, dni and dhi, if that suffices."


def read_weather(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    utc_offset: float | None = None,
    annual_rain: float | None = None,
    start: str | None = None,
    end: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a weather file, or merge several, into an hourly record without gaps.

    What was filled, left out or doubted is given as warnings, and is kept in the notes.

    Parameters
    ----------
    source : path, file, bytes or upload, or a list of them
        An EPW, TMY3 or WAC file, a download from PVGIS, Open-Meteo, the DWD or the NSRDB, or any
        CSV or xlsx table. A table needs the time, the temperature, and the humidity or the dew
        point.
    columns : dict, optional
        The header in the file for any of our names, as in
        ``{"t": "Teplota", "phi": "Vlhkost [%]"}``. A unit in brackets overrules the file's unit,
        and may stand alone, as in ``{"rain": "[mm, counter]"}``. An empty string leaves a column
        out.
    latitude, longitude : float, optional
        The site, positive to the north and the east, which is needed for the sun's position. None
        takes the file's value, if it has one. [degrees]
    utc_offset : float, optional
        How far the file's clock is ahead of UTC, which is also needed for the sun's position. It is
        not applied to times that state their own zone. None takes the file's value. [h]
    annual_rain : float, optional
        The rain in a year, to which the file's rain is rescaled. Giving it also confirms an amount
        that would be doubted. With None, the rain is not rescaled. [mm]
    start, end : str, optional
        Only the hours between these dates, such as "2020-01-01", are kept. None sets no limit.
    dayfirst : bool, optional
        Whether dates have the day before the month. With None, the order is found from the dates.
    encoding : str, optional
        The text encoding, such as "cp1250". None detects Unicode, and otherwise takes Windows-1252.

    Returns
    -------
    DataFrame
        A row for each hour, stamped with the hour's end. The columns are "t" [°C], "phi" [-] and
        "rain" [mm/h]. If the file has them, there are also "wind_speed" [m/s], "wind_direction"
        [degrees], and the radiations "ghi", "dni", "dhi" and "longwave" [W/m²].

        ``attrs`` holds the site and the "notes". ``attrs["rain"]`` is "recorded", "rescaled" or
        "missing", and ``attrs["filled"]`` counts the missing hours of each column.

    Examples
    --------
    >>> import masonry_lib as ml
    >>> table = b'''time,t,phi,rain,wind_speed,wind_direction
    ... 2024-01-01 01:00,2.5,0.91,0.4,3.1,240
    ... 2024-01-01 02:00,2.1,0.93,1.2,4.0,250'''
    >>> weather = ml.read_weather(table)  # or a path, such as "site.epw"
    >>> weather["t"].tolist(), weather.attrs["rain"]
    ([2.5, 2.1], 'recorded')
    """
    if not (sources := each_file(source)):
        raise ValueError("The list of weather files is empty.")
    named = checked_names(columns, SPELLINGS)
    alone, zoned = len(sources) == 1, utc_offset is not None
    files = [WeatherFile(s, encoding, named, alone).read_records(dayfirst, zoned) for s in sources]
    for key, header in named.items():
        if not any(key in file.attrs["named"] for file in files):
            header = split_title(header)[0] or key
            raise ValueError(f"None of the files has the column {header!r} that columns names.")
    given = {"latitude": latitude, "longitude": longitude, "utc_offset": utc_offset}
    site, notes = _choose_site(files, given)
    name = ", ".join(file.attrs["name"] for file in files)
    hourly = []
    for file in files:
        said = list(file.attrs["notes"])
        zone = (site | file.attrs if utc_offset is None else site).get("utc_offset")
        if file.index.tz is None and zone is not None:
            file.index = file.index.tz_localize(timezone(timedelta(hours=zone)))
        elif utc_offset is not None and file.index[0].utcoffset() / HOUR != utc_offset:
            said.append(
                left_out(f"the times are in {file.index.tz}, so utc_offset is not applied to them.")
            )
        hourly.append(resample_hourly(file, said))
        hourly[-1].attrs["spread"] = any(note.topic == SPREAD for note in said)
        notes += [note.about(file.attrs["name"]) for note in said] if len(files) > 1 else said

    whole = _merge_files(hourly, name, notes)
    weather, skipped = skip_leap_days(_cut_to(whole, start, end, name), notes)
    if weather.index.tz is not None:
        site["utc_offset"] = weather.index[0].utcoffset() / HOUR
    sunny = [table for table in hourly if {"ghi", "dni"} & set(table)]
    site["sun_offset"] = sunny[0].attrs["sun_offset"] if sunny else -0.5
    had_direction = "wind_direction" in weather
    weather = weather[[key for key in PLAUSIBLE if key in weather]].copy()
    filled = {key: int(count) for key, count in weather.isna().sum().items() if count}
    for column in [column for column in weather if column != "rain"]:
        notes += _fill_gaps(weather, column, name)
    if "rain" not in weather:
        weather.insert(2, "rain", 0.0)
    rain = _mend_rain(weather, annual_rain, notes)
    weather.attrs["rain_period"] = rain_period(whole)  # a part may be too short to show it
    period = rain_period(weather)
    notes += totals_notes(weather)
    if not had_direction and rain != "missing":
        notes.append(
            assumed(
                f"there is no wind_direction. {_WITHOUT['wind_direction']}", topic="wind_direction"
            )
        )
    notes = drop_checked_doubts([*notes, *find_doubts(weather, site, rain == "rescaled")], named)
    if rain == "missing" or period > 1 or any(note.topic == SPREAD for note in notes):
        notes += download_advice(site, weather.index)
    weather.attrs = {
        "name": name,
        "format": ", ".join(dict.fromkeys(file.attrs["format"] for file in files)),
        **site,
        "rain": rain,
        "rain_lumped": period > 1,
        "rain_period": period,
        "filled": {key: count for key, count in filled.items() if key in weather},
        "leap_days_skipped": skipped,
        "checksum": checksum(weather),
        "notes": list(warn(notes, name if len(files) == 1 else "the weather")),
    }
    return weather


def _choose_site(
    files: list[pd.DataFrame], given: Mapping[str, float | None]
) -> tuple[dict[str, float], list[Note]]:
    """What the user says of the site, or else the first file that says anything."""
    site, notes = {}, []
    for key, most in (("latitude", 90), ("longitude", 180), ("utc_offset", 14)):
        stated = [file.attrs[key] for file in files if key in file.attrs]
        if values := stated if given[key] is None else [given[key]]:
            site[key] = checks.number(key, values[0], low=-most, high=most)
            if key != "utc_offset" and np.ptp(np.array(values)) > 0.1:
                notes.append(doubt(f"the files differ in {key}, and the first one's is used."))
    return site, notes


def _merge_files(tables: list[pd.DataFrame], name: str, notes: list[Note]) -> pd.DataFrame:
    """Several quantities or periods as one record, over the hours that have t and phi."""
    if len(tables) == 1 and {"t", "phi"} <= set(tables[0]):
        return tables[0]
    if len({table.index.tz is None for table in tables}) > 1:
        raise ValueError(f"{name}: only some have a time zone. Give utc_offset for the others.")
    if zone := tables[0].index.tz:
        tables = [table.tz_convert(zone) for table in tables]
    if len({table.index[0].minute for table in tables}) > 1:
        raise ValueError(f"{name}: their time zones do not differ by whole hours.")
    weather = reduce(pd.DataFrame.combine_first, tables).asfreq("h")
    rainy = [table for table in tables if "rain" in table]
    hourly = [table for table in rainy if _has_hourly_rain(table)]
    if hourly and not _has_hourly_rain(rainy[0]) and hourly[0].index.isin(rainy[0].index).any():
        weather.update(hourly[0].filter(["rain", "wind_speed", "wind_direction"]))
        notes.append(
            read("the rain, and the wind with it, are from the first file that has it hourly.")
        )
    if twice := sum(table.count().sum() for table in tables) - weather.count().sum():
        notes.append(
            left_out(f"{twice} values are in more than one file, and the first one's are used.")
        )
    air = weather.reindex(columns=["t", "phi"]).dropna().index
    if len(air) < 2:
        raise ValueError(f"{name}: no hours have both t and phi. Add the file that has them.")
    if outside := len(weather) - len(weather[air[0] : air[-1]]):
        notes.append(
            left_out(f"{outside} hours before or after the record of t and phi are left out.")
        )
    return weather[air[0] : air[-1]]


def _has_hourly_rain(table: pd.DataFrame) -> bool:
    return table["rain"].sum() > 0 and rain_period(table) == 1 and not table.attrs["spread"]


def _cut_to(weather: pd.DataFrame, start: str | None, end: str | None, name: str) -> pd.DataFrame:
    clock = weather.index.tz_localize(None)
    try:
        first = pd.Timestamp(str(start or clock[0] - HOUR)).tz_localize(None)
        last = pd.Timestamp(str(end or clock[-1])).tz_localize(None)
    except ValueError:
        raise ValueError("start and end must be dates, such as '2020-01-01'.") from None
    kept = weather.iloc[clock.searchsorted(first, "right") : clock.searchsorted(last, "right")]
    if len(kept) < 2:
        raise ValueError(
            f"{name} runs from {clock[0]} to {clock[-1]}; start and end leave under two hours."
        )
    return kept


def _fill_gaps(weather: pd.DataFrame, column: str, name: str) -> list[Note]:
    """Interpolate short gaps. Long ones get the mean day, but are refused in t and phi."""
    values = weather[column]
    missing = values.isna()
    if not missing.any():
        return []
    gap = _gap_lengths(missing)
    long = gap > SHORT_GAP
    if column in ("t", "phi") and (long.any() or missing.all()):
        raise ValueError(
            f"{name}: {column} is missing for {gap.max()} hours "
            f"from {gap.idxmax():%Y-%m-%d %H:%M}. Only gaps of up to {SHORT_GAP} hours are filled; "
            f"{option('start')} and {option('end')} choose a part without longer ones."
        )
    if column not in ("t", "phi") and (long.mean() > 0.5 or missing.all()):
        del weather[column]
        hours = "all" if missing.all() else "most"
        instead = _WITHOUT.get(column, _WITHOUT_SUN)
        return [
            left_out(
                f"{column} is missing in {hours} hours and is left out. {instead}", topic=column
            )
        ]
    if column == "wind_direction":
        in_wind = bearings_in_wind(weather).reindex(values.index)
        weather[column] = values.fillna(in_wind.ffill().bfill()).ffill().bfill()
        how = {"from the last hour with wind": missing}
    else:
        mean_day = values.groupby(values.index.hour).transform("mean").fillna(values.mean())
        weather[column] = values.interpolate(limit_direction="both").where(~long, mean_day)
        how = {"by interpolation": missing & ~long, "from the mean day": long}
    notes = [
        assumed(f"{column}: {hours.sum()} missing hours were filled {way}{_name_first(hours)}.")
        for way, hours in how.items()
        if hours.any()
    ]
    if column.startswith("wind"):
        notes += _long_gap_doubts(column, long & (weather.get("wind_speed", 1) > 0))
    return notes


def _gap_lengths(missing: pd.Series) -> pd.Series:
    """For each hour, the length of the gap in which it lies, or 0."""
    return missing.groupby((~missing).cumsum()).transform("sum").where(missing, 0)


def _long_gap_doubts(column: str, guessed: pd.Series) -> list[Note]:
    """A doubt if the ``guessed`` hours could hide a wet spell."""
    if guessed.mean() <= MOST_GAPS and guessed.rolling(8760, min_periods=1).sum().max() <= WEEK:
        return []
    words = (
        f"{column} is a guess in long gaps of {guessed.sum()} hours in all{_name_first(guessed)}."
    )
    return [drying_doubt(column, words)]


def _name_first(hours: pd.Series) -> str:
    return f" (the first is {hours.idxmax():%Y-%m-%d %H:%M})"


def _mend_rain(weather: pd.DataFrame, annual_rain: float | None, notes: list[Note]) -> str:
    """Leave no hour without a credible depth, and say where the rain comes from."""
    rain, years = weather["rain"], len(weather) / 8760
    if (gaps := rain.isna()).any() and rain.sum():
        notes.append(
            assumed(
                f"rain is missing in {gaps.sum()} hours, which are taken as dry{_name_first(gaps)}."
            )
        )
        notes += _long_gap_doubts("rain", _gap_lengths(gaps) > SHORT_GAP)
    filed = rain.sum()
    if (bursts := rain > CLOUDBURST).any():
        notes.append(
            left_out(
                f"rain of over {CLOUDBURST:g} mm in {bursts.sum()} single hours is not credible; "
                f"they are taken as dry{_name_first(bursts)}."
            )
        )
    rain = rain.where(rain <= CLOUDBURST, 0.0)
    if annual_rain is not None:
        wanted = checks.number("annual_rain", annual_rain, "mm", low=0, high=30_000) * years
        if wanted and not rain.sum():
            raise ValueError("annual_rain rescales the file's rain, but the file has none.")
        notes.append(
            assumed(f"rain is rescaled from the file's {filed:.0f} mm to {wanted:.0f} mm.")
        )
        rain *= wanted / (rain.sum() or 1)
    elif rain.sum() > MOST_RAIN * max(years, 0.3):
        notes.append(
            left_out(
                f"rain adds up to {filed:.0f} mm, which is not credible, so it is left out. "
                f"Give {option('annual_rain')} to rescale or to keep it."
            )
        )
        rain *= 0
    elif not rain.sum():
        notes.append(
            doubt(
                "the file has no rain, so a wall will stay drier than it really does.", topic="rain"
            )
        )
    weather["rain"] = rain
    return "missing" if not rain.sum() else "recorded" if annual_rain is None else "rescaled"
