"""Records at any step as one row an hour."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from pvlib import solarposition
from scipy.optimize import minimize_scalar

from ...notes import Note, assumed, doubt, read
from ...walls.rain_totals import SPREAD
from ...walls.site import MOST_GAPS
from ...walls.weather_checks import MAX_HOURS, MAX_YEARS, PLAUSIBLE
from ..tables.times import HOUR
from .conventions import RADIATION
from .credibility import drying_doubt


def resample_hourly(records: pd.DataFrame, notes: list[Note]) -> pd.DataFrame:
    """Average shorter records over each hour, and spread the sums of longer ones.

    Hours without a plausible value are NaN. ``attrs["sun_offset"]`` is the time in hours from a
    stamp to the moment that its sun stands for.
    """
    facts = records.attrs
    records = _mask_implausible(records).sort_index(kind="stable")
    start, end = records.index[[0, -1]]
    if not HOUR <= end - start <= MAX_HOURS * HOUR:
        raise ValueError(
            f"{facts['name']} runs from {start} to {end}; it needs an hour to {MAX_YEARS} years."
        )
    step = records.index.diff().median() / HOUR
    ends = records.index.tz_localize(None).ceil("h").tz_localize(records.index.tz)
    weather = records.groupby(ends).mean()
    if "rain" in records:
        weather["rain"] = records["rain"].groupby(ends).sum(min_count=1)
    if "wind_direction" in records:
        angle = np.radians(records["wind_direction"])
        # The mean of the wind's vectors. A calm has next to no say, whatever its vane shows.
        speed = records.reindex(columns=["wind_speed"])["wind_speed"].fillna(1).clip(lower=1e-12)
        east, north = ((speed * part(angle)).groupby(ends).mean() for part in (np.sin, np.cos))
        weather["wind_direction"] = np.degrees(np.arctan2(east, north)).round(9) % 360
    stamped, weather = weather, weather.asfreq("h").rename_axis("time")

    sun_offset = facts.get("sun_offset", -0.5)
    if step > 1.5:
        notes.append(
            assumed(
                f"the rows are {step:g} hours apart, and their rain is spread over these.",
                topic=SPREAD,
            )
        )
        for key in {"rain", *facts.get("summed", ())} & set(weather):
            level = stamped[key].reindex(weather.index, method="bfill", limit=round(step) - 1)
            weather[key] = level / round(step) if key == "rain" else level
    elif step < 0.9:
        if sun_offset:
            sun_offset = -0.5
        else:  # each row is a moment, and an hour's sun stands at the mean of its rows' moments
            sun_offset = pd.Series((records.index - ends) / HOUR).groupby(ends).mean().median()
        notes.append(read(f"rows {60 * step:.3g} minutes apart are gathered into hours."))
        counts = records.groupby(ends).count().iloc[1:-1]
        lacks = (counts > 0) & (counts < int(1 / step + 1e-6))
        if (partial := lacks.any(axis=1)).any():
            words = (
                f"{partial.sum()} hours lack some of their values, and rest on the others. "
                f"The first ends at {partial.idxmax():%Y-%m-%d %H:%M}."
            )
            loses_rain = "rain" in counts and lacks["rain"].mean() > MOST_GAPS
            notes.append(drying_doubt("rain", words) if loses_rain else doubt(words))
    elif (ends != records.index).any():
        notes.append(assumed("the rows are not on the hour, and each goes to the next full one."))
        # The sun must stay where it was, so each hour takes its share of the two rows in it.
        stood, stands = ((t - ends[0]) / HOUR for t in (records.index, weather.index))
        stood, sun_offset = stood + sun_offset + 0.5, -0.5
        recorded = np.abs(np.interp(stands, stood, np.append(np.diff(stood), 1))) < 1.5
        for key in set(RADIATION) & set(weather):
            weather[key] = np.where(recorded, np.interp(stands, stood, records[key]), np.nan)
    weather.attrs = {"sun_offset": sun_offset}
    return weather


def fit_sun_offset(records: pd.DataFrame, site: Mapping[str, float]) -> float:
    """The moment in each hour at which ghi = dhi + dni cos z fits best, or else its start."""
    sun = records.reindex(columns=["ghi", "dhi", "dni"]).dropna()
    sun = sun[sun["dni"].between(50, 1600)][:500]
    if sun.empty or not {"latitude", "longitude"} <= set(site):
        return -1.0

    def misfit(hours: float) -> float:
        place = solarposition.ephemeris(
            sun.index + hours * HOUR, site["latitude"], site["longitude"]
        )
        height = np.cos(np.radians(place["zenith"].to_numpy()))
        return float((sun["ghi"] - sun["dhi"] - sun["dni"] * height).abs().sum())

    return round(float(minimize_scalar(misfit, bounds=(-1, 0), options={"xatol": 2e-3}).x), 2)


def _mask_implausible(records: pd.DataFrame) -> pd.DataFrame:
    columns = {
        key: values.where(values.between(*PLAUSIBLE[key])).clip(
            None if key == "t" else 0, 1 if key == "phi" else None
        )
        for key, values in records.items()
    }
    return pd.DataFrame({key: values.to_numpy() for key, values in columns.items()}, records.index)


def skip_leap_days(weather: pd.DataFrame, notes: list[Note]) -> tuple[pd.DataFrame, list[str]]:
    """Close the gap of each 29 February without a record, and give the new stamps of the joins."""
    clock, absent = weather.index, weather["t"].isna().to_numpy()
    kept = np.ones(len(clock), dtype=bool)
    joins: list[str] = []
    for midnight in np.flatnonzero((clock.month == 2) & (clock.day == 29) & (clock.hour == 0)):
        for first in (midnight + 1, midnight):  # the day's rows are its hours' ends, or starts
            if absent[first : first + 24].sum() == 24:
                joins.append(str(clock[first - 24 * len(joins)]))
                kept[first : first + 24] = False
                break
    if joins:
        notes.append(
            assumed(
                f"29 February is absent in {len(joins)} year(s). The record runs on without it, so "
                "later rows are stamped a day earlier each time."
            )
        )
    return weather[kept].set_axis(clock[: kept.sum()]), joins
