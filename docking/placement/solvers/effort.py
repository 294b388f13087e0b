"""How much work a plan gets.

Work is counted in estimated seconds and shared out from the time limit, so a seed repeats on any machine. The clock is
only a backstop for a machine that is much slower than the estimates.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from docking.errors import InputError
from docking.model.settings.groups import PlanSettings
from docking.placement.capacity.tables import TableBuilder
from docking.placement.solvers import exact

_MOST_ACCESS_VALUES = 180_000_000
"""Of four bytes each. A link counts one for each draw and three more."""
_MOST_BACKHAUL_VALUES = 16_000_000
_FEWEST_SPOTS = 64
_USE_AUTO = "Choose the auto solver, which says how near the optimum it comes"
_LONGEST_EXACT_S = 1800.0
_SHARES = {"tables": 0.35, "exact": 0.25, "baseline": 0.05, "search": 0.3, "bound": 0.05, "tidy": 0.05}


class Effort:
    def __init__(self, links: TableBuilder) -> None:
        problem = links.problem
        self._links, self._settings = links, problem.settings
        self._snapshots, self._ues = problem.tracks.xy_m.shape[:2]
        self._cells = len(problem.world.transmitters)
        limited = self._settings.solver == "auto"
        self._deadline = time.monotonic() + 0.9 * self._settings.time_limit_s if limited else math.inf
        self._started = time.monotonic(), time.process_time()
        self._search_left = 1.0
        self.cut_short = False

    def seconds(self, task: str) -> float:
        """For one snapshot."""
        return _SHARES[task] * self._settings.time_limit_s / self._snapshots

    def out_of_time(self) -> bool:
        late = time.monotonic() > self._deadline
        self.cut_short |= late
        return late

    def search_seconds(self, share: float, useful_s: float) -> float:
        """For one search, which is due this share of one snapshot's search time.

        On a busy machine all the searches that remain shrink alike, so that the last MIAB is not left without one.
        """
        work_s, now = min(share * self.seconds("search"), useful_s), time.monotonic()
        remaining_s = work_s / share * self._snapshots * self._search_left
        self._search_left -= share / self._snapshots
        slowdown = (now - self._started[0]) / max(time.process_time() - self._started[1], 1e-3)
        spare_s = self._deadline - now
        if spare_s > 0.6 * self._settings.time_limit_s or spare_s >= slowdown * remaining_s:
            return work_s
        self.cut_short = True
        return work_s * max(spare_s, 0.0) / max(slowdown * remaining_s, 1e-9)

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For compiling, which only an installation's first run pays."""
        start = time.monotonic()
        yield
        self._deadline += time.monotonic() - start

    def most_spots(self) -> int:
        """As many as fit in memory and, but for the exact solver, in the time."""
        links, miabs = self._links, self._settings.miabs
        values = self._ues * self._snapshots * (links.access_draws + 3)
        most = min(_MOST_ACCESS_VALUES // values, _MOST_BACKHAUL_VALUES // (self._cells * links.draws))
        if self._settings.solver != "exact":
            spot_s = self._ues * (1.2e-7 + 1.5e-7 * len(links.yards)) + 1e-6 * miabs * (miabs + links.draws / 4)
            most = min(most, int(self.seconds("tables") / spot_s))
        return max(most, _FEWEST_SPOTS)

    def affords_tidying(self) -> bool:
        return 1e-4 * self._ues * (1 + self._ues / 150) <= self.seconds("tidy") and not self.out_of_time()

    def exact_baseline(self) -> bool:
        quick = exact.baseline_seconds(self._ues, self._cells) <= self.seconds("exact")
        return quick or self._settings.solver == "exact"

    def exact_relay(self, spots: int) -> bool:
        quick = exact.relay_seconds(self._ues, self._cells, spots) <= self.seconds("exact")
        return quick or self._settings.solver == "exact"

    def check_exact(self, spots: int) -> None:
        """Refuse what the exact solver cannot finish."""
        check_exact_counts(self._settings.miabs, self._ues)
        seconds = self._snapshots * exact.relay_seconds(self._ues, self._cells, spots)
        if spots > self.most_spots() or seconds > _LONGEST_EXACT_S:
            size = f"{self._ues} UEs, {self._cells} cells, {spots:,} spots and {self._snapshots} snapshots"
            raise InputError(
                f"{size} are too large a problem for the exact solver. {_USE_AUTO}, or use larger pixels.", "solver"
            )


def check_exact_counts(miabs: int, ues: int) -> None:
    """The exact solver's limits that are known before any map is made."""
    if miabs > 1:
        raise InputError(f"The exact solver places one MIAB, and there are {miabs}. {_USE_AUTO}.", "solver")
    if ues > exact.MOST_UES:
        raise InputError(
            f"{ues} UEs are too many for the exact solver, whose limit is {exact.MOST_UES}. {_USE_AUTO}.", "solver"
        )


def cut_short_warnings(settings: PlanSettings, cut_short: bool) -> tuple[str, ...]:
    if not cut_short:
        return ()
    return (
        f"The time limit of {settings.time_limit_s:g} s cut the search short, so the same seed may give another "
        "plan. Raise it for a better plan that repeats.",
    )


def check_solver(settings: PlanSettings) -> None:
    """Refuse what is only for the paper's kind of problem."""
    if settings.steered_downlink:
        return
    case = "objective=demand" if settings.objective == "demand" else "association=strongest"
    case = case if settings.objective == "demand" or settings.picks_strongest else "relay_channel=shared"
    if settings.solver != "auto":
        raise InputError(f"The {settings.solver} solver cannot plan for {case}. Choose the auto solver.", "solver")
    if settings.backhaul != "cap":
        raise InputError(f"The paper's backhaul constraint does not apply to {case}. Choose the cap rule.", "backhaul")
