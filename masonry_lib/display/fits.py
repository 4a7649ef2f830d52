"""Drawings of readings beside what was fitted to them."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..measurements.calibration import Calibration
from ..measurements.heat_flow import MeasuredU
from ..measurements.readings import to_hours
from ..measurements.uptake import Uptake
from . import plots, style

# By the first word of a sensor's name, as in "t at the inner face"
AXIS_LABELS = {
    "t": "temperature [°C]",
    "flux": "heat flux outwards [W/m²]",
    "phi": "relative humidity",
}
DAYS = "time [days]"


@style.styled()
def draw_fit(fit: MeasuredU | Uptake | Calibration) -> Figure:
    """Draw the readings of a measurement beside the result that was fitted to them.

    Parameters
    ----------
    fit : MeasuredU, Uptake or Calibration
        The result of `measured_u_value`, `fit_uptake`, `fit_karsten` or `calibrate`.

    Returns
    -------
    matplotlib.figure.Figure
        For a U-value: the temperatures, the heat flux and the mean so far. For an uptake test: the
        water against the square root of time. For a calibration: each sensor's readings with the
        fitted model and its forecast. A notebook shows the figure if a cell ends with it.
    """
    if isinstance(fit, MeasuredU):
        return _draw_heat_flow(fit)
    if isinstance(fit, Uptake):
        return _draw_uptake(fit)
    if isinstance(fit, Calibration):
        return _draw_calibration(fit)
    raise ValueError("fit must be from measured_u_value, fit_uptake, fit_karsten or calibrate.")


def _draw_heat_flow(test: MeasuredU) -> Figure:
    fig, _ = plots.figure(3, size=(9.6, 3.1), sharex=True)
    temperatures, flux, mean = fig.axes
    record, days = test.record, to_hours(test.record.index - test.record.index[0]) / 24
    temperatures.plot(days, record["t_inside"].to_numpy(), color=style.RED, lw=1, label="inside")
    temperatures.plot(days, record["t_outside"].to_numpy(), color=style.BLUE, lw=1, label="outside")
    temperatures.set(xlabel=DAYS, ylabel=plots.TEMPERATURE, title="(a) logged temperatures")
    flux.plot(days, record["flux"].to_numpy(), color=style.GREY, lw=1)
    flux.set(xlabel=DAYS, ylabel=AXIS_LABELS["flux"], title="(b) logged heat flux")
    if test.low:
        label = "95 % interval of the final U-value"
        mean.axhspan(test.low, test.high, color=style.SKY, alpha=0.25, lw=0, label=label)
    mean.plot(
        test.days.index, test.days["u"], "o-", color="0.1", label="U-value of all days so far"
    )
    advice = "the test may stop" if test.converged else "the test must go on"
    mean.set(xlabel=DAYS, ylabel="U-value [W/(m² K)]", title=f"(c) U = {test.u:.3g}: {advice}")
    fig.legend(loc="outside lower center", ncols=4)
    return fig


def _draw_uptake(test: Uptake) -> Figure:
    fig, _ = plots.figure(size=(5.2, 3.2))
    (ax,) = fig.axes
    table, root_time = test.table, np.sqrt(3600 * test.table["hours"])
    used = table["used"]
    ax.plot(root_time[used], table["water"][used], "o", label="readings in the fit")
    left_out = root_time[~used], table["water"][~used]
    ax.plot(*left_out, "o", color=style.GREY, mfc="none", label="readings left out")
    ax.plot(root_time[used], table["fitted"][used], color=style.ORANGE, zorder=1, label="fit")
    ax.set(xlabel="square root of time [s$^{1/2}$]", ylabel="water taken up [kg/m²]")
    ax.set_title(
        f"Water absorption coefficient A = {test.absorption:.3g} kg/(m² s$^{{1/2}}$)\n"
        f"95 % interval: {test.low:.3g} to {test.high:.3g}"
    )
    ax.legend(loc="lower right")
    return fig


def _draw_calibration(fit: Calibration) -> Figure:
    """Draw a panel for each sensor. One with a single reading gets none, unless all are so."""
    names = [name for name in fit.measured if fit.measured[name].size > 1] or list(fit.measured)
    columns = 2 if len(names) == 4 else min(len(names), 3)
    rows = math.ceil(len(names) / columns)
    fig, _ = plots.figure(columns, rows, size=(min(9.6, 2.4 + 3.6 * columns), 0.7 + 2.4 * rows))
    for ax, name in zip(fig.axes, names, strict=False):
        _draw_sensor(ax, fit, name)
    for unused in fig.axes[len(names) :]:
        unused.remove()
    fig.legend(
        *fig.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, markerscale=2
    )
    fig.suptitle("Readings and the fitted model", size=10)
    return fig


def _draw_sensor(ax: Axes, fit: Calibration, name: str) -> None:
    readings, is_timed = fit.measured[name], name in fit.hours
    x = fit.hours[name] / 24 if is_timed else np.arange(readings.size)
    size = 2.5 if readings.size > 100 else 5
    ax.plot(x, readings, ".", color="0.15", ms=size, mew=0, zorder=3, label="measured")
    shown = np.isfinite(readings).cumsum() > 0  # from the first reading on
    ax.plot(x[shown], fit.predicted[name][shown], color=style.SKY, lw=2.8, label="fitted")
    if name in fit.forecast:
        label = "forecast, by a fit without the shaded part"
        ax.plot(x, fit.forecast[name], "--", color=style.RED, lw=1.2, zorder=4, label=label)
        ax.axvspan(x[np.isfinite(fit.forecast[name])][0], x[-1], color="0.94", lw=0, zorder=0)
    quantity, separator, _ = str(name).partition(" at ")
    if separator and quantity in AXIS_LABELS:
        ax.set(title=plots.literal(str(name)), ylabel=AXIS_LABELS[quantity])
    else:
        ax.set_ylabel(plots.literal(str(name)))
    ax.set_xlabel(DAYS if is_timed else "number of the reading")
