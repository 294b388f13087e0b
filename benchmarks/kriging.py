"""Kriging's speed against PyKrige and GSTools, and how local kriging scales."""

from dataclasses import replace

import numpy as np
import psutil
from pykrige.ok import OrdinaryKriging

from benchmarks.measure import alone, peak_mb, print_table, timed
from docking.maps.kriging.ordinary import KrigedField, needs_local
from docking.maps.kriging.variogram import Variogram, fit_variogram
from docking.model.base import Floats
from docking.model.grid import Grid

_WINDOW = 32
_PYKRIGE_NEEDS_BYTES = 14e9
"""Its moving window builds the matrix of all pairs first, in several copies."""


class _Case:
    """Noisy samples of a rough field with a sample per 200 m², and a grid over them."""

    def __init__(self, samples: int, columns: int, rows: int) -> None:
        rng = np.random.default_rng(samples)
        radius = np.sqrt(1 / rng.uniform(size=100) ** 2 - 1) / 60
        turn, self._phase = rng.uniform(0, 2 * np.pi, (2, 100))
        self._waves = radius * np.array([np.cos(turn), np.sin(turn)])
        pixel_m = np.sqrt(200 * samples / (rows * columns))
        self.grid = Grid(west_m=0, south_m=0, pixel_m=pixel_m, rows=rows, columns=columns)
        self.targets_m = self.grid.centres()
        self.xy_m = rng.uniform((0, 0), self.grid.bounds_m[2:], (samples, 2))
        self.values = self.truth(self.xy_m) + rng.normal(0, 1, samples)

    def truth(self, xy_m: Floats) -> Floats:
        waves = zip(self._waves.T, self._phase, strict=True)
        return -90 + 6 * np.sqrt(2 / 100) * sum(np.cos(xy_m @ wave + phase) for wave, phase in waves)

    def field(self) -> KrigedField:
        variogram = fit_variogram(self.xy_m, self.values, "spherical", 20, np.random.default_rng(0))
        return KrigedField(self.xy_m, self.values, variogram, needs_local(len(self.values), self.grid.size))

    def rmse_db(self, mean: Floats, which: slice | np.ndarray = slice(None)) -> float:
        return float(np.sqrt(np.mean((mean - self.truth(self.targets_m[which])) ** 2)))


def _pykrige(xy_m: Floats, values: Floats, variogram: Variogram) -> OrdinaryKriging:
    parameters = {"psill": variogram.partial_sill_db2, "range": variogram.length_m, "nugget": variogram.nugget_db2}
    return OrdinaryKriging(*xy_m.T, values, "spherical", parameters, nlags=1)


def _global_rows() -> list[tuple[str, str, str]]:
    case = _Case(1500, 100, 100)
    field = case.field()
    peer = _pykrige(case.xy_m, case.values, field.variogram)
    ours_s, ours = timed(lambda: field.predict(case.targets_m), 3)
    peer_s, theirs = timed(lambda: peer.execute("points", *case.targets_m.T))
    square = np.random.default_rng(0).normal(size=(1500, 1500))
    multiply_rate = 2 * 1500**3 / timed(lambda: square @ square, 3)[0]
    our_rate = (1500**2 * 10_000 + 2 * 1500**3 / 3) / ours_s
    small, few_m = replace(field, xy_m=case.xy_m[:500], values=case.values[:500]), case.targets_m[::4]
    small_s, small_ours = timed(lambda: small.predict(few_m), 3)
    gstools_s, small_theirs = timed(lambda: replace(small, gstools_work=np.inf).predict(few_m))
    return [
        ("1,500 samples to 10,000 pixels, against PyKrige", _faster(ours_s, peer_s), "3 x"),
        ("largest difference in prediction or variance", _gap(ours, theirs), "1e-6"),
        (
            "share of the matrix-multiply rate",
            f"{our_rate / multiply_rate:.0%} of {multiply_rate / 1e9:.0f} GFlop/s",
            "",
        ),
        ("500 samples to 2,500 pixels, against GSTools", _faster(small_s, gstools_s), ""),
        ("largest difference in prediction or variance", _gap(small_ours, small_theirs), "1e-6"),
    ]


def _moving_window() -> tuple[float, float]:
    """PyKrige fits its own spherical variogram here, which is not timed."""
    case = _Case(20_000, 200, 125)
    peer = OrdinaryKriging(*case.xy_m.T, case.values, "spherical")
    seconds, (mean, _) = timed(lambda: peer.execute("points", *case.targets_m.T, backend="C", n_closest_points=_WINDOW))
    return seconds, case.rmse_db(np.asarray(mean))


def _same_variogram_row() -> tuple[str, str, str]:
    """On a quarter of the area, whose samples give PyKrige the same windows as all would, in far less memory."""
    case = _Case(20_000, 200, 125)
    field, middle_m = case.field(), np.array(case.grid.bounds_m[2:]) / 2
    near, scored = (case.xy_m < middle_m + 100).all(axis=1), (case.targets_m < middle_m).all(axis=1)
    peer, targets_m = _pykrige(case.xy_m[near], case.values[near], field.variogram), case.targets_m[scored]
    theirs = np.asarray(peer.execute("points", *targets_m.T, backend="C", n_closest_points=_WINDOW)[0])
    errors = f"{case.rmse_db(field.predict(targets_m)[0], scored):.3f} and {case.rmse_db(theirs, scored):.3f} dB"
    return "RMSE, ours and PyKrige's, both with our variogram", errors, "no higher"


def _local(samples: int, columns: int, rows: int) -> dict[str, float]:
    case = _Case(samples, columns, rows)
    field = case.field()
    seconds, (mean, _) = timed(lambda: field.predict(case.targets_m), 2)
    fit_s, megabytes = timed(case.field)[0], peak_mb()
    # Global kriging can run on a corner of the survey. It is scored well inside that corner.
    side_m = np.sqrt(200 * 4000)
    corner, inner = (case.xy_m < side_m).all(axis=1), (case.targets_m < side_m - 100).all(axis=1)
    whole = KrigedField(case.xy_m[corner], case.values[corner], field.variogram)
    line_m = np.linspace((50, 90), (side_m - 100, side_m - 150), 4000)
    return {
        "seconds": seconds,
        "fit_s": fit_s,
        "megabytes": megabytes,
        "rmse_db": case.rmse_db(mean),
        "over_global": case.rmse_db(mean[inner], inner) / case.rmse_db(whole.predict(case.targets_m[inner])[0], inner),
        "seam_db": np.abs(np.diff(field.predict(line_m)[0] - whole.predict(line_m)[0])).max(),
    }


def _local_rows() -> list[tuple[str, str, str]]:
    medium, large = alone(_local, 20_000, 200, 125), alone(_local, 200_000, 500, 500)
    work = f"20,000 samples to 25,000 pixels, against PyKrige's window of {_WINDOW}"
    if psutil.virtual_memory().available < _PYKRIGE_NEEDS_BYTES:
        rows = [(work, f"{medium['seconds']:.2f} s; too little free memory to run PyKrige", "5 x")]
    else:
        peer_s, peer_db = alone(_moving_window)
        errors = f"{medium['rmse_db']:.3f} and {peer_db:.3f} dB"
        rows = [
            (work, _faster(medium["seconds"], peer_s), "5 x"),
            ("RMSE, ours and PyKrige's, each with its own fit", errors, "no higher"),
        ]
    growth = (large["seconds"] + large["fit_s"]) / (medium["seconds"] + medium["fit_s"])
    return [
        *rows,
        alone(_same_variogram_row),
        (
            "200,000 samples to 250,000 pixels, against the case above, both with the variogram",
            f"{growth:.1f} x as long ({large['seconds'] + large['fit_s']:.1f} s)",
            "at most 12 x",
        ),
        ("peak memory", f"{large['megabytes']:.0f} MB", "under 2,000 MB"),
        ("RMSE over global kriging's, on a corner of 4,000 samples", f"{large['over_global']:.4f}", "at most 1.02"),
        ("largest jump against global kriging in a step of 25 cm", f"{large['seam_db']:.4f} dB", "no visible seam"),
    ]


def _faster(ours_s: float, peer_s: float) -> str:
    return f"{peer_s / ours_s:.1f} x faster ({ours_s:.2f} s against {peer_s:.2f} s)"


def _gap(ours: tuple[Floats, Floats], theirs: tuple[Floats, Floats]) -> str:
    return f"{np.abs(np.array(ours) - np.array(theirs)).max():.0e}"


def main() -> None:
    print("Kriging with variance, on one core.\n")
    print_table(["work", "result", "target"], [*alone(_global_rows), *_local_rows()])


if __name__ == "__main__":
    main()
