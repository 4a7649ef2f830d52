"""Python's side of the compiled solver: it makes the arrays, starts a run and ends it."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...checks import Array
from ..results import ConvergenceError, Effort
from ..surfaces import Source, Surface
from . import stepping
from .assembly import assemble
from .boundary import Boundary, build_schedule, update_conditions
from .compiling import Entry, interruptible, machine_code
from .model import Fields, ModelLaws
from .multigrid import NO_ROWS, build_levels, sparse_rows
from .network import Network, indices
from .newton import LEAST_CONTENT
from .stepping import Stage, march, record_output
from .stops import Stops, build_stops
from .system import CLOCK, Past, Record, System, Work

TRACE_VALUES = 200_000  # how many the trace holds before Python empties it


def _evaluate(system: System) -> int:
    """Assemble the residual at the clock's time, and keep the state as the first output."""
    clock = system.clock[0]
    clock.wetted = update_conditions(system.schedule, clock.time / 3600, clock.time / 3600, 0.0)
    assemble(system, False)
    clock.outputs = 0
    record_output(system)
    return 0


class State(NamedTuple):
    """The balances evaluated at ``u``; both that and the ``residual`` are ``[field, node]``."""

    u: Array
    residual: Array
    stage: Stage


class Problem:
    """Any `model` on a network, with its surfaces and sources."""

    def __init__(
        self,
        laws: ModelLaws,
        fields: Fields,
        net: Network,
        boundary: Boundary,
        surfaces: Mapping[str, Surface],
        sources: Mapping[str, Source],
        tolerance: float,
    ) -> None:
        self.net, self.n_fields, self.tolerance = net, len(fields.unit), tolerance
        self.node_volumes = np.bincount(net.node, net.volume)
        schedule, self._call_functions = build_schedule([*surfaces.values()], [*sources.values()])
        n, slots = self.n_fields, net.node.size
        flows = (n + 1) * (len(surfaces) + len(sources))
        unknowns, amounts = n * net.nodes, n * slots + flows
        work = Work(
            u=np.zeros(unknowns),
            residual=np.zeros(unknowns),
            change=np.zeros(unknowns),
            weight=np.zeros(unknowns),
            per_nudge=np.zeros(unknowns),
            points=np.zeros((n + 1) * slots * len(fields.point)),
            stored=np.zeros(amounts),
            history=np.zeros(amounts),
            flows=np.zeros(flows),
            capacities=np.zeros(n**2 * slots),
            flow_slopes=np.zeros((n + 1) * n * boundary.slot.size),
            imbalance=np.zeros(n),
            allowed_imbalance=np.zeros(n),
        )
        past = Past(np.zeros(3), np.zeros((3, unknowns)), np.zeros((3, amounts)))
        stops = build_stops(np.ones(1), None, [])  # these two only show the compiler their types
        record = self._empty_record(stops, flows, np.zeros(0))
        self.system = System(
            laws, fields, (0.0,) * n**2, net, boundary, schedule, *build_levels(net, n), NO_ROWS,
            work, past, stops, record, np.zeros(1, (np.record, CLOCK)),
        )  # fmt: skip
        self._clock = self.system.clock[0]
        self._reset()

    @cached_property
    def _code(self) -> dict[Entry, Entry]:
        """Compiled at its first use, so that bad input is refused without a wait."""
        entries = [_evaluate, march]
        code = machine_code(entries, type(self.system.laws), self.system)
        return dict(zip(entries, code, strict=True))

    def tie(self, ties: sparse.csr_array) -> None:
        """Internal: keep u = ties @ u in every field. A free node has a 1 on the diagonal."""
        ties = sparse.csr_array(sparse.diags_array(1.0 * (ties.diagonal() < 0.5)) @ ties)
        matrix, levels = build_levels(self.net, self.n_fields, ties=ties)
        self.system = self.system._replace(matrix=matrix, levels=levels, ties=sparse_rows(ties))

    def at_nodes(self, density: Array) -> Array:
        """Internal: integrate a density, given at the slots, over each node's volume."""
        return np.bincount(self.net.node, self.net.volume * density)

    def evaluate(self, u: Array, stage: Stage) -> State:
        """Evaluate the balances at the unknowns ``u[field, node]``, for one time step.

        In Künzel's model the unknowns are t [°C] and φ [-]. The result has ``u``, the ``stage``,
        and the ``residual`` as ``[field, node]``, which is zero where the balances hold. Its heat
        is in [W] and its water in [kg/s], per m² on a 1D mesh and per m on a 2D mesh.
        """
        net, work = self.net, self.system.work
        history = np.reshape(stage.history[: np.size(u)], (self.n_fields, -1)).T
        history = history / np.where(self.system.fields.conserved, self.node_volumes[:, None], 1)
        work.history[: self.n_fields * net.node.size] = history[net.node].ravel()
        self._assemble(u, stage.time, stage.shift)
        return State(self._by_field(work.u), self._by_field(work.residual), stage)

    def run(
        self, initial: Array, stops: Stops, traced: Array, report: Callable[[float], object]
    ) -> Record:
        """Internal: march from ``initial[field, node]``, and ``report`` the seconds done."""
        self._reset()
        clock, past = self._clock, self.system.past
        record = self._empty_record(stops, self.system.work.flows.size, traced)
        self.system = self.system._replace(stops=stops, record=record)
        self._start(initial)
        traces = [np.append(0, past.u[0, record.traced])[None]]

        def keep_marching() -> int:
            while True:
                status = self._code[march](self.system)
                if status == stepping.NEEDS_VALUES and self._call_functions:
                    self._call_functions(float(clock["time"]) / 3600)
                elif status == stepping.STALLED:
                    self._switch_to_lu()
                else:
                    traces.append(record.trace[: clock["trace_rows"]].copy())
                    clock["trace_rows"] = 0
                    if status != stepping.TRACE_FULL:
                        return status

        try:
            status = interruptible(keep_marching, lambda: report(past.time[0]))
        finally:
            clock["halt"] = True
        when = f"After {past.time[0] / 3600:.6g} hours"
        if status == stepping.OUT_OF_RANGE:
            reason = self._why_out_of_range(self._by_field(self.system.work.u))
            raise ValueError(f"{when}, {reason}")
        if status != stepping.DONE:
            step = float(clock["next_step"])
            raise ConvergenceError(f"{when}, even a step of {step:.0e} s does not converge.")
        return record._replace(trace=np.vstack(traces))

    def _effort(self) -> Effort:
        counts = self._clock[["steps", "rejections", "iterations", "factorizations"]]
        return Effort(*map(int, counts))

    def _balance_error(self, run: Record, field: int) -> float:
        """(What a conserved field has gained − its net inflow) / what is there, at the end."""
        content, fields = run.amounts[field, -1], self.system.fields
        imbalance = content - run.amounts[field, 0] - run.totals[:, field, -1].sum()
        typical = self.net.volume @ fields.typical[field :: self.n_fields]
        least = typical * (LEAST_CONTENT if fields.relative[field] else 1)
        return float(imbalance / max(abs(content), least))

    def _why_out_of_range(self, u: Array) -> str:
        """The reason why the unknowns ``u[field, node]`` lie outside the model's range."""
        return "the solution leaves the range in which the model holds."

    def _reset(self) -> None:
        """Forget any earlier run."""
        for array in (self.system.clock, *self.system.work, *self.system.past):
            array[:] = 0
        self._clock["tolerance"] = self.tolerance
        self._clock["has_functions"] = self._call_functions is not None

    def _start(self, initial: Array) -> None:
        """Set the state at time zero. What held surfaces add in that instant has passed them."""
        system, size = self.system, self.n_fields * self.net.node.size
        work, fields, clock = system.work, system.fields, self._clock
        unheld = system.boundary._replace(held=indices([]))
        self._assemble(initial, system=system._replace(boundary=unheld))
        before = work.stored[:size].copy()

        work.history[:size] = 1  # shows what a unit rate takes up
        self._assemble(initial)
        with_unit_rate = work.residual.copy()
        work.history[:size] = -before  # shows what the instant takes up, as if it were a second
        self._assemble(initial, shift=1.0)
        with_instant, unexplained = work.flows.copy(), work.residual.copy()
        work.history[:] = 0
        self._assemble(initial)
        if ((work.u < fields.lowest) | (work.u > fields.highest)).any():
            raise ValueError(f"At the start, {self._why_out_of_range(self._by_field(work.u))}")
        work.stored[size:] = with_instant - work.flows
        # What no surface has supplied is still there, such as the air that water has displaced.
        unexplained = (unexplained - work.residual).reshape(-1, self.n_fields) * fields.conserved
        work.stored[:size] -= (unexplained / self.node_volumes[:, None])[self.net.node].ravel()
        system.past.u[:], system.past.stored[:] = work.u, work.stored
        system.record.peak[:] = work.u
        system.record.amounts[:, 0] = self.net.volume @ before.reshape(-1, self.n_fields)

        # The first step is the time in which the initial rates would use up the tolerance.
        capacity = np.maximum(np.abs(with_unit_rate - work.residual), 1e-300)
        rates = (work.residual / capacity).reshape(-1, self.n_fields)[self.net.node].ravel()
        scale = fields.typical + np.resize(fields.relative, size) * np.abs(work.stored[:size])
        speed = np.linalg.norm((rates / scale)[system.boundary.in_error_norm]) / self.net.nodes**0.5
        clock["next_step"] = max(0.9 / max(speed / clock["tolerance"], 1 / 3600), 1e-4)
        clock["past_states"], clock["since_jump"] = 1, 3

    def _assemble(
        self, u: Array, time: float = 0.0, shift: float = 0.0, system: System | None = None
    ) -> None:
        self._clock["time"], self._clock["shift"] = time, shift
        if self._call_functions:
            self._call_functions(time / 3600)
        self.system.work.u[:] = np.ravel(u, order="F")
        self._code[_evaluate](system or self.system)

    def _switch_to_lu(self) -> None:
        """Factorize the whole Jacobian from now on."""
        if self.system.matrix.first_direct:
            matrix, levels = build_levels(self.net, self.n_fields, direct=True)
            self.system = self.system._replace(matrix=matrix, levels=levels)
            self._clock["stalls"] = self._clock["factored_shift"] = 0

    def _by_field(self, flat: Array) -> Array:
        return flat.reshape(-1, self.n_fields).T.copy()

    def _empty_record(self, stops: Stops, flows: int, traced: Array) -> Record:
        n, outputs = self.n_fields, 1 + int(stops.is_output.sum())
        unknowns = indices(n * traced + np.arange(n)[:, None]).ravel()
        return Record(
            u=np.empty((n, outputs, self.net.nodes)),
            amounts=np.empty((n, outputs)),
            flows=np.empty((flows // (n + 1), n + 1, outputs)),
            totals=np.empty((flows // (n + 1), n + 1, outputs)),
            traced=unknowns,
            trace=np.empty((1 + TRACE_VALUES // (1 + unknowns.size), 1 + unknowns.size)),
            peak=np.empty(n * self.net.nodes),
        )
