"""What a verdict shows never contradicts its status, and claims nothing that was not judged."""

import re
from dataclasses import replace

import numpy as np
import pytest
from made_up import maritime_table
from notebook_tools import run_notebook

import masonry_lib as ml
from masonry_lib.display import judged, plots

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HUMIDITY = "humidity behind the insulation"


@pytest.fixture(scope="module")
def plastered(year):
    layers = [("solid brick ZC", 0.25), ("inside base plaster", 0.015)]
    return ml.Case([ml.Layer(ml.CATALOGUE[name], d) for name, d in layers], ml.Site(year, 60))


def words_in_the_chart(verdict):
    _, ax = plots.figure()
    judged.verdicts(ax, {"wall": verdict})
    return " | ".join(text.get_text() for text in [*ax.texts, *ax.get_yticklabels()])


def test_a_value_just_over_its_limit_does_not_look_equal_to_it(plastered):
    value = ml.assess(plastered).table["value"][HUMIDITY]
    verdict = ml.assess(plastered, limits={HUMIDITY: (value - 1e-5, 1)})
    row, chart = verdict.shown().loc[HUMIDITY], words_in_the_chart(verdict)
    assert row["status"] == "marginal" and float(row["value"]) > float(row["pass"][2:])
    assert f"{row['value']}: marginal" in chart and row["pass"] in chart
    assert f"is {row['value']}, over {row['pass'][2:]}" in verdict.reason

    rows = [line for line in repr(verdict).splitlines() if re.match(r"  \w", line)]
    assert "humidity behind the lining is" in verdict.reason
    assert "insulation" not in chart + "".join(rows[:-1])


def test_part_of_a_year_has_no_yearly_heat_loss(plastered):
    verdict = ml.assess(replace(plastered, weather=plastered.weather[: 92 * 24]))
    assert verdict.reason == "under a year of weather (it has 92 days)"
    assert np.isnan(verdict.heating_demand) and np.isnan(verdict.today.heating_demand)


def test_notebook_15_says_why_92_days_give_no_verdict(tmp_path, monkeypatch):
    maritime_table()[: 92 * 24].to_csv(tmp_path / "site.csv")
    weather = {"file": "site.csv", "latitude": 51, "longitude": 0, "utc_offset": 0}
    masonry = {"material": "solid brick ZC", "thickness": 0.25}
    wall = {"azimuth": 60, "masonry": masonry, "weather": weather}
    path = ml.write_wall_file(tmp_path / "wall.toml", wall)
    shown = []
    monkeypatch.delenv("MASONRY_OUT", raising=False)
    monkeypatch.setattr("builtins.print", lambda *words, **_: shown.extend(map(str, words)))
    monkeypatch.setattr("masonry_lib.display.run.display", lambda table: shown.append(str(table)))
    run_notebook("15", wall_file=str(path), thicknesses=[], samples=0, out=str(tmp_path))
    text = "\n".join(shown)
    assert text.count("incomplete, for this reason: under a year of weather") == 2
    assert "not damp" not in text and "kWh" not in text
