"""Drawings of readings beside what was fitted to them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..measurements.calibration import Calibration
from ..measurements.heat_flow import MeasuredU
from ..measurements.readings import hours_of
from ..measurements.uptake import Uptake
from . import plots, style

UNITS = {"t": " [°C]", "flux": " [W/m²]"}  # of a sensor whose name begins so


def draw_fit(fit: MeasuredU | Uptake | Calibration) -> Figure:
    """The readings and the result of a test of the U-value or the uptake, or of `calibrate`."""
    if isinstance(fit, MeasuredU):
        return _heat_flow(fit)
    if isinstance(fit, Uptake):
        return _uptake(fit)
    if isinstance(fit, Calibration):
        return _sensors(fit)
    raise ValueError("fit must be from measured_u_value, fit_uptake, fit_karsten or calibrate.")


def _heat_flow(test: MeasuredU) -> Figure:
    fig, _ = plots.figure(3, size=(9.6, 2.8), sharex=True)
    warmth, flow, mean = fig.axes
    record, days = test.record, hours_of(test.record.index - test.record.index[0]) / 24
    warmth.plot(days, record["t_inside"].to_numpy(), color=style.RED, lw=1, label="inside")
    warmth.plot(days, record["t_outside"].to_numpy(), color=style.BLUE, lw=1, label="outside")
    warmth.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
    warmth.set(xlabel="days", ylabel=plots.TEMPERATURE)
    flow.plot(days, record["flux"].to_numpy(), color=style.GREY, lw=1)
    flow.set(xlabel="days", ylabel="heat flux outwards [W/m²]")
    if test.low:
        mean.axhspan(test.low, test.high, color=style.SKY, alpha=0.25, lw=0, label="95 % interval")
    mean.plot(test.days.index, test.days["u"], "o-", label="mean so far")
    words = "may stop" if test.converged else "may not stop yet"
    mean.set(xlabel="days", ylabel="U [W/(m² K)]", title=f"U = {test.u:.3g}: {words}")
    mean.legend()
    return fig


def _uptake(test: Uptake) -> Figure:
    fig, _ = plots.figure(size=(5.2, 3.0))
    (ax,) = fig.axes
    table, root = test.table, np.sqrt(3600 * test.table["hours"])
    used = table["used"]
    ax.plot(root[used], table["water"][used], "o", label="used")
    ax.plot(root[~used], table["water"][~used], "o", color=style.GREY, mfc="none", label="left out")
    ax.plot(root[used], table["fitted"][used], color=style.ORANGE, zorder=1)
    ax.set(xlabel="root of the time [s$^{1/2}$]", ylabel="water taken up [kg/m²]")
    ax.set_title(
        f"A = {test.absorption:.3g} kg/(m² s$^{{1/2}}$), {test.low:.3g} to {test.high:.3g}"
    )
    ax.legend(loc="lower right")
    return fig


def _sensors(fit: Calibration) -> Figure:
    """A single value that was fitted beside a record gets no panel."""
    names = [name for name, one in fit.measured.items() if one.size > 1] or list(fit.measured)
    columns = min(len(names), 3 if len(names) != 4 else 2)
    rows = -(-len(names) // columns)
    fig, _ = plots.figure(columns, rows, size=(min(9.6, 2.4 + 3.6 * columns), 0.4 + 2.3 * rows))
    for ax, name in zip(fig.axes, names, strict=False):
        _sensor(ax, fit, name)
    for spare in fig.axes[len(names) :]:
        spare.remove()
    fig.legend(
        *fig.axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3, markerscale=2
    )
    return fig


def _sensor(ax: Axes, fit: Calibration, name: str) -> None:
    readings, is_timed = fit.measured[name], name in fit.hours
    x = fit.hours[name] / 24 if is_timed else np.arange(readings.size)
    size = 2.5 if readings.size > 100 else 5
    ax.plot(x, readings, ".", color="0.45", ms=size, mew=0, label="measured")
    shown = np.isfinite(readings).cumsum() > 0
    ax.plot(x[shown], fit.predicted[name][shown], color=style.BLUE, lw=1.2, label="fitted")
    if name in fit.forecast:
        words = "forecast, by a fit without the shaded part"
        ax.plot(x, fit.forecast[name], "--", color=style.RED, lw=1.2, label=words)
        ax.axvspan(x[np.isfinite(fit.forecast[name])][0], x[-1], color="0.94", lw=0, zorder=0)
    unit = UNITS.get(str(name).partition(" at ")[0], "") * (" at " in str(name))
    ax.set(xlabel="days" if is_timed else "reading", ylabel=plots.literal(f"{name}{unit}"))
