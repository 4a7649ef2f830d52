"""Step any weak form through time, by Newton's method. Nothing here is compiled."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import CellBasis

from . import checks
from .checks import Array
from .progress import progress_bar
from .result import Result

Residual = Callable[[Array, Array, float], ArrayLike]
Limit = Callable[[Array, Array], ArrayLike]
Holds = Sequence[tuple[int, Array | list[int], ArrayLike | Callable[[float], ArrayLike]]]

MAX_STEPS, MAX_VALUES = 100_000, 100_000_000  # the values are steps × fields × nodes
MAX_ITERATIONS, ROUNDING = 12, 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class TimeSteps(Result):
    """The result of `step_in_time`.

    - ``hours``: The start, and the end of each step. [h]
    - ``fields``: The state at those times, as ``[step, field, node]``. [as at the start]
    """

    hours: Array
    fields: Array

    def _rows(self) -> dict[str, str]:
        ranges = (f"{field.min():.4g} to {field.max():.4g}" for field in self.fields[-1])
        return {"after": f"{self.hours[-1]:g} hours", "fields": "\n".join(ranges)}


def step_in_time(
    residual: Residual,
    start: ArrayLike,
    basis: CellBasis,
    hours: float,
    *,
    held: Holds = (),
    ties: sparse.sparray | None = None,
    limit: Limit | None = None,
    after_step: Callable[[float, Array], object] | None = None,
    times: ArrayLike = (),
    tolerance: float = 1e-3,
    max_step: float | None = None,
    progress: bool = True,
) -> TimeSteps:
    """Solve a weak form of your own over time, for any number of fields.

    Parameters
    ----------
    residual : function
        ``residual(new, old, dt)`` takes the states at the end and at the start of a step of ``dt``
        seconds, and returns what must vanish. All three are ``[field, node]``. [any units]
    start : array
        The state at the start, as ``[field, node]``. [any units]
    basis : skfem.Basis
        The basis of every field. A node is one of its degrees of freedom.
    hours : float
        The duration of the run. [h]
    held : list
        ``(field, nodes, value)`` for each held value, such as ``(0, basis.get_dofs("left"), 20)``.
        The value may be a function of the hour. At a shared node, the later counts. [as the field]
    ties : sparse matrix, optional
        Z, with a row for each node, or for each field and node. The state stays ``start`` + Z y
        for some unknowns y, and Zᵀ times the residual vanishes.
    limit : function, optional
        ``limit(state, change)`` returns Newton's change, cut where it goes too far. [as the fields]
    after_step : function, optional
        Called with the hour [h] and the state after each accepted step, to update any history.
    times : array
        When a step must end, besides the end of the run. [h]
    tolerance : float
        The error that one step may make, as a share of the range that a field has covered. [-]
    max_step : float, optional
        The longest step, which may miss a shorter event. None takes a twentieth of the run. [h]
    progress : bool
        Whether to show a progress bar once the run has lasted three seconds.

    Returns
    -------
    TimeSteps
        The ``hours`` and ``fields`` of all steps. A run that cannot converge raises a RuntimeError.
    """
    if not isinstance(basis, CellBasis):
        raise ValueError(f"basis is a {type(basis).__name__}. Give skfem.Basis(mesh, element).")
    start = checks.finite_array("start", start)
    if start.shape[1:] != (basis.N,):
        raise ValueError(f"start has the shape {start.shape}. It must be (fields, {basis.N}).")
    hours, times = checks.positive("hours", hours, "h"), checks.finite_array("times", times)
    if ((times < 0) | (times > hours)).any():
        raise ValueError(f"times must lie between 0 and hours = {hours:g}.")
    stops = np.union1d(times[times > 0], hours)
    longest = hours / 20 if max_step is None else checks.positive("max_step", max_step, "h")
    most_steps = min(MAX_STEPS, MAX_VALUES // start.size)
    if max(stops.size, hours / longest) > most_steps:
        raise ValueError(f"times or max_step ask for more than the limit of {most_steps:,} steps.")
    tolerance = checks.number("tolerance", tolerance, low=1e-8, high=1)
    constraints = _Constraints(start.shape, held, ties, limit)
    newton = _Newton(residual, basis, constraints, accuracy=min(tolerance / 1000, 1e-5))

    ends, states, extremes = [0.0], [start], start
    rate = at_rest = np.zeros(constraints.free.shape[1])
    next_step = tolerance / 50 * min(stops[0], 20 * longest)
    with progress_bar(100, "%", progress) as bar:
        while (now := ends[-1]) < hours:
            if len(ends) > most_steps:
                raise RuntimeError(f"After {now:.6g} hours, the {most_steps:,} steps are used up.")
            stop = stops[stops.searchsorted(now, side="right")]
            count = math.ceil((stop - now) / next_step - 1e-6)  # equal steps share one Jacobian
            end = now + (stop - now) / count if count > 1 else stop
            step = end - now
            is_shortest = step < 1e-10 * max(now, stops[0])
            try:
                if now == 0:  # the first step takes its trend from a trial of two half steps
                    half, moved = newton.solve(start, end / 2, 1800 * step, at_rest, start)
                    rate = (moved + newton.solve(half, end, 1800 * step, at_rest, start)[1]) / step
                new, moved = newton.solve(states[-1], end, 3600 * step, rate * step, extremes)
            except _NoConvergence as failure:
                if is_shortest:
                    when = f"After {now:.6g} hours, even a step of {3600 * step:.0e} s"
                    raise RuntimeError(f"{when} does not converge: {failure}.") from None
                next_step = step / 4
                continue
            # An implicit Euler step errs by half of its departure from the last step's trend.
            errors = constraints.at_nodes(moved - rate * step) / 2 / _scales(extremes, new)
            error = np.sqrt(np.mean(errors**2, axis=1)).max()
            growth = 0.9 * math.sqrt(tolerance / max(error, 1e-30))
            if error > tolerance and not is_shortest:  # no step is short enough for a jump
                next_step = step * min(max(growth, 0.1), 0.5)
                continue
            if growth >= 2:  # a smaller gain is not worth a new Jacobian
                next_step = min(max(next_step, step * min(growth, 10)), longest)
            rate, extremes = moved / step, np.sort(np.hstack([extremes, new]))[:, [0, -1]]
            ends.append(end)
            states.append(new)
            if after_step is not None:
                after_step(float(end), new.copy())
            bar.update(int(100 * end / hours) - bar.n)
    return TimeSteps(np.array(ends), np.array(states))


def _scales(extremes: Array, state: Array) -> Array:
    """Each field's range, against which errors are measured. It stays well above the rounding."""
    values = np.hstack([extremes, state])
    scales = np.ptp(values, axis=1) + 1e-3 * np.abs(values).max(axis=1)
    return np.where(scales > 0, scales, 1.0)[:, None]


class _Constraints:
    """How the state may change. Each column of ``free`` is an unknown that is not held."""

    def __init__(
        self, shape: tuple[int, ...], held: Holds, ties: sparse.sparray | None, limit: Limit | None
    ) -> None:
        self.shape, self.held, self.limit = shape, held, limit
        if not all(isinstance(entry, tuple | list) and len(entry) == 3 for entry in held):
            raise ValueError("held must be a list of (field, nodes, value).")
        fields, nodes = shape
        ties = sparse.csr_array(sparse.eye_array(nodes) if ties is None else ties)
        if ties.shape[0] not in (nodes, fields * nodes):
            raise ValueError(f"ties has {ties.shape[0]} rows, but the basis has {nodes} nodes.")
        self.ties = sparse.block_diag([ties] * (fields * nodes // ties.shape[0]), "csr")
        self.is_held = np.isfinite(self._held_values(0.0))
        self.held_rows = self.ties[np.flatnonzero(self.is_held)]
        if (np.diff(self.held_rows.indptr) != 1).any():
            raise ValueError("A held node must follow exactly one unknown of the ties.")
        self.free = self.ties[:, np.delete(np.arange(self.ties.shape[1]), self.held_rows.indices)]

    def _held_values(self, hour: float) -> Array:
        values = np.full(self.shape, np.nan)
        for field, nodes, given in self.held:
            value = checks.finite_array("A held value", given(hour) if callable(given) else given)
            if field not in range(len(values)):
                raise ValueError(f"held names field {field!r}, but the last is {len(values) - 1}.")
            if np.asarray(nodes).dtype.kind not in "iub" or not values[field, nodes].size:
                raise ValueError(f"held selects no node of field {field}. Give the nodes' indices.")
            values[field, nodes] = value
        return values

    def hold(self, old: Array, hour: float) -> Array:
        """The state with its held values of that hour. Nodes that are tied to them follow."""
        values, moves = self._held_values(hour)[self.is_held], np.zeros(self.ties.shape[1])
        moves[self.held_rows.indices] = (values - old[self.is_held]) / self.held_rows.data
        state = old + (self.ties @ moves).reshape(self.shape)
        if not np.allclose(state[self.is_held], values, atol=1e-9 * np.abs(state).max()):
            raise ValueError("Nodes that are tied together are held at values that break the tie.")
        return state

    def at_nodes(self, change: Array) -> Array:
        return np.reshape(self.free @ change, self.shape)

    def limited(self, state: Array, change: Array) -> Array:
        """Each unknown is held back as much as any node that it moves, so that the ties hold."""
        if self.limit is None:
            return change
        asked, least = self.at_nodes(change), np.ones(change.size)
        allowed = self.limit(state.copy(), asked.copy())
        shares = np.divide(allowed, asked, out=np.ones(self.shape), where=asked != 0)
        np.minimum.at(least, self.free.indices, np.repeat(shares, np.diff(self.free.indptr)))
        return least * change


class _NoConvergence(Exception):
    """The ``reason`` why a step failed, with the place that has the largest of the ``sizes``."""

    def __init__(self, reason: str, sizes: Array, basis: CellBasis) -> None:
        field, node = np.unravel_index(np.argmax(sizes), sizes.shape)
        place = ", ".join(f"{x:.4g}" for x in basis.doflocs[:, node])
        super().__init__(f"{reason} field {field} at node {node}, which lies at ({place})")


class _Newton:
    """Newton's method, which keeps a Jacobian for as long as it converges quickly."""

    def __init__(
        self, residual: Residual, basis: CellBasis, constraints: _Constraints, accuracy: float
    ):
        self.residual, self.basis, self.constraints = residual, basis, constraints
        self.rows, self.columns, self.colours = _coloured_pattern(basis)
        self.accuracy, self.jacobian_dt = accuracy, math.inf

    @np.errstate(all="ignore")  # a state that overflows only makes the step shorter
    def solve(
        self, old: Array, hour: float, dt: float, guess: Array, extremes: Array
    ) -> tuple[Array, Array]:
        """The state at the end of a step, and how far the unknowns have moved."""
        constraints = self.constraints
        needs_jacobian = not 0.9 < dt / self.jacobian_dt < 1.1
        moved, imbalances = constraints.limited(old, guess), []
        new, last = constraints.hold(old, hour) + constraints.at_nodes(moved), math.inf
        for _ in range(MAX_ITERATIONS):
            values = self._evaluate(new, old, dt)
            if needs_jacobian:
                self._factorize(new, old, dt, values, _scales(extremes, new))
            balances = constraints.free.T @ values.ravel()
            asked = -self.factors.solve(self.weights * balances)
            change = constraints.limited(new, asked)
            new, moved = new + constraints.at_nodes(change), moved + change
            sizes = np.abs(constraints.at_nodes(asked)) / _scales(extremes, new)
            # An old Jacobian that is too stiff also asks for little, so the residual must fall.
            imbalances.append(np.abs(constraints.at_nodes(balances)).max(axis=1))
            has_fallen = (imbalances[-1] < imbalances[0] / 2) | (sizes.max(axis=1) < ROUNDING)
            if sizes.max() < self.accuracy and (needs_jacobian or has_fallen.all()):
                return new, moved
            needs_jacobian, last = sizes.max() > last / 4, sizes.max()
        raise _NoConvergence("Newton's method still changes", sizes, self.basis)

    def _evaluate(self, new: Array, old: Array, dt: float) -> Array:
        values = np.array(self.residual(new.copy(), old.copy(), dt), dtype=float)
        if values.shape != new.shape:
            raise ValueError(f"residual returns the shape {values.shape}, and not {new.shape}.")
        if not np.isfinite(values).all():
            raise _NoConvergence("the residual is not finite for", ~np.isfinite(values), self.basis)
        return values

    def _factorize(self, new: Array, old: Array, dt: float, values: Array, scales: Array) -> None:
        """Take the Jacobian from differences. All nodes of one colour are nudged together."""
        nudges, free, blocks = 1e-8 * (np.abs(new) + scales), self.constraints.free, []
        for field, nudge in enumerate(nudges):
            changes = np.empty((len(new), self.colours.max() + 1, self.basis.N))
            for colour in np.unique(self.colours):
                nudged = new.copy()
                nudged[field] += np.where(self.colours == colour, nudge, 0)
                changes[:, colour] = self._evaluate(nudged, old, dt) - values
            slopes = changes[:, self.colours[self.columns], self.rows] / nudge[self.columns]
            pairs = self.rows, self.columns
            blocks.append(sparse.vstack([sparse.coo_array((slope, pairs)) for slope in slopes]))
        jacobian = free.T @ sparse.hstack(blocks) @ free
        weights = 1 / np.maximum(abs(jacobian).sum(axis=1), 1e-300)  # the rows differ in units
        try:
            self.factors = splu(sparse.csc_array(jacobian * weights[:, None]))
        except RuntimeError:
            reason, weakest = "the Jacobian is singular, and weakest for", abs(free) @ weights
            raise _NoConvergence(reason, weakest.reshape(new.shape), self.basis) from None
        self.weights, self.jacobian_dt = weights, dt


def _coloured_pattern(basis: CellBasis) -> tuple[Array, Array, Array]:
    """The Jacobian's rows and columns, and a colour for each node. No row has a colour twice."""
    nodes = basis.dofs.element_dofs
    if not basis.elem.nodal_dofs:  # a discontinuous field also has terms between two elements
        first, second = basis.mesh.f2t
        nodes = np.vstack([nodes[:, first], nodes[:, np.where(second < 0, first, second)]])
    groups = np.broadcast_to(np.arange(nodes.shape[1]), nodes.shape)
    members = sparse.csr_array((np.ones(nodes.size), (nodes.ravel(), groups.ravel())))
    coupled = members @ members.T
    share_a_row, colours = coupled @ coupled, np.full(basis.N, -1)
    for node, others in enumerate(np.split(share_a_row.indices, share_a_row.indptr[1:-1])):
        colours[node] = min(set(range(others.size)) - set(colours[others].tolist()))
    return coupled.tocoo().row, coupled.indices, colours
