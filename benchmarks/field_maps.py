"""The maps' accuracy: on the Duke campus log, in their intervals, and in choosing where to measure next."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import field_data, on_all_cores, print_table
from docking.ingest.loading import load_inputs
from docking.maps.estimate import at_samples
from docking.maps.kriging.ordinary import KrigedField
from docking.maps.kriging.paper import kriged_maps
from docking.maps.kriging.variogram import fit_variogram
from docking.maps.next_places import next_places
from docking.maps.result import Z_90, RadioMaps
from docking.maps.selection.choice import choose_maps
from docking.model.base import Floats, Ints, generator
from docking.model.region import Region
from docking.model.samples import Samples, Survey
from docking.model.scenario import Scenario
from docking.model.settings import Settings
from docking.obstacles.inversion.search import invert, refit
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.radio.port import Port, Truth, ground_truth
from docking.studies.ports import REPORT_SEEDS, benchmark_port
from docking.survey.extent import layout_grid
from docking.survey.field import field_survey
from docking.survey.sampling import choose_pixels, measure

_SPLITS = {
    "15 % of the 10 m pixels": (1, 0.15),
    "half of the 100 m blocks": (10, 0.5),
    "15 % of those blocks": (10, 0.15),
}
"""The side of a unit in pixels, and the share of the units to train on."""
_DUKE_SEEDS = REPORT_SEEDS[:3]
_PORT_SEEDS = REPORT_SEEDS[:10]
_QUICK = 0.2
"""The inversion's effort where it must run many times."""


def _maps(survey: Survey, settings: Settings, *, validate: bool = True) -> RadioMaps:
    rng, radio = generator(settings.general.seed, "maps benchmark"), settings.radio
    plain = kriged_maps(survey, radio, settings.maps, rng)
    if settings.maps.method == "paper":
        return plain
    given = radio, settings.inversion, (), settings.general.tier_m, rng
    again = (lambda part: refit(part, *given)) if validate else None
    return choose_maps(survey, radio, settings.maps, plain, invert(survey, *given).trend, again, rng)


def _rmse(errors_db: Floats) -> float:
    return float(np.sqrt(np.mean(errors_db**2)))


def _duke(case: tuple[Path, str, int]) -> tuple[float, ...]:
    folder, split, seed = case
    loaded = load_inputs(
        Scenario().with_settings(pixel_m=10, seed=seed),
        measurements=[folder / "Duke_CBRS.csv"],
        sites=folder / "sites.csv",
        layout=folder / "buildings_osm.geojson",
    )
    whole, (side, share), rng = field_survey(loaded.rows, loaded.scenario), _SPLITS[split], generator(seed, "split")
    grid, shift = whole.grid, rng.integers(side, size=(2, 1))

    def unit(samples: Samples) -> Ints:
        return (grid.columns + 1, 1) @ ((np.divmod(grid.index_of(samples.xy_m), grid.columns) + shift) // side)

    units = rng.permutation(np.unique(unit(whole.samples)))
    trained, rows = units[: round(share * len(units))], loaded.rows.take(grid.covers(loaded.rows.xy_m))
    on_same_grid = loaded.scenario.replace(area=Region.box(*grid.bounds_m))
    seen = rows.take(np.isin(unit(rows), trained))
    survey = field_survey(seen, on_same_grid)
    held_out = whole.samples.take(~np.isin(unit(whole.samples), trained))
    maps = _maps(survey, loaded.scenario.settings)

    results, known = (
        MemoryResults(),
        on_same_grid.replace(stacks=tuple(each.replace(known=True) for each in on_same_grid.stacks)),
    )
    traced, chosen = (
        Pipeline(known.with_settings(propagation=way), results, lambda: seen).run("maps").maps
        for way in ("rays", "auto")
    )

    def predict(xy_m: Floats, height_m: float, maps: RadioMaps = maps) -> tuple[Floats, Floats]:
        coverage = maps.at(xy_m, height_m)
        return coverage.rsrp_dbm, coverage.sd_db

    rows = rows.take(~np.isin(unit(rows), trained))
    rows = rows.take(rng.permutation(len(rows))[:1500])
    site = np.array([whole.samples.cells.index(name) for name in rows.cells])[rows.cell]
    rows = replace(rows, cell=site, height_m=np.full(len(rows), loaded.scenario.settings.radio.ue_height_m))
    level_dbm, sd_db = at_samples(predict, rows)
    return (
        _rmse(_kriged_alone(survey.samples, held_out, rng) - held_out.rsrp_dbm),
        _rmse(at_samples(predict, held_out)[0] - held_out.rsrp_dbm),
        float(np.mean(abs(level_dbm - rows.rsrp_dbm) <= Z_90 * sd_db)),
        *(_rmse(at_samples(partial(predict, maps=each), held_out)[0] - held_out.rsrp_dbm) for each in (traced, chosen)),
    )


def _kriged_alone(samples: Samples, held_out: Samples, rng: np.random.Generator) -> Floats:
    """Ordinary kriging of each cell, with no trend to fall back on."""
    predicted_dbm = np.full(len(held_out), samples.rsrp_dbm.mean())
    for cell in np.unique(samples.cell):
        own, asked = samples.take(samples.cell == cell), held_out.cell == cell
        field = KrigedField(own.xy_m, own.rsrp_dbm, fit_variogram(own.xy_m, own.rsrp_dbm, "spherical", 20, rng))
        predicted_dbm[asked] = field.predict(held_out.xy_m[asked])[0]
    return predicted_dbm


def _port(seed: int, **changes: object) -> tuple[Settings, Truth, Ints]:
    scenario = benchmark_port(seed).with_settings(inversion_effort=_QUICK, **changes)
    settings = scenario.settings
    truth = ground_truth(Port(scenario.transmitters(), scenario.stacks, settings.radio, seed), layout_grid(scenario))
    return settings, truth, choose_pixels(truth.grid, truth.occupied, settings.survey, generator(seed, "survey"))


def _intervals(seed: int) -> float:
    settings, truth, pixels = _port(seed, fading=True)
    maps, unseen = _maps(measure(truth, pixels, both_heights=False), settings), ~truth.occupied
    unseen.flat[pixels] = False
    return float(np.mean((abs(maps.ue.rsrp_dbm - truth.ue.rsrp_dbm) <= Z_90 * maps.ue.sd_db)[:, unseen]))


def _next_places(case: tuple[str, int]) -> tuple[float, float, float]:
    """The RMSE before, after the proposed places, and after random ones."""
    method, seed = case
    settings, truth, pixels = _port(seed, share=0.03, method=method)
    unseen, rng = ~truth.occupied, generator(seed, "random places")
    unseen.flat[pixels] = False

    def mapped(more: Ints) -> RadioMaps:
        return _maps(measure(truth, np.union1d(pixels, more), both_heights=False), settings, validate=False)

    def error_db(maps: RadioMaps) -> float:
        return _rmse((maps.ue.rsrp_dbm - truth.ue.rsrp_dbm)[:, unseen])

    before = mapped(pixels)
    proposed = truth.grid.index_of(next_places(before, measure(truth, pixels, both_heights=False), truth.occupied))
    at_random = [error_db(mapped(rng.choice(np.flatnonzero(unseen), len(proposed), replace=False))) for _ in range(2)]
    return error_db(before), error_db(mapped(proposed)), float(np.mean(at_random))


def duke_table(folder: Path) -> None:
    rows = []
    for split in _SPLITS:
        plain_db, auto_db, held, *with_buildings_db = np.array(
            on_all_cores(_duke, [(folder, split, seed) for seed in _DUKE_SEEDS])
        ).T
        ratios = auto_db / plain_db
        figures = f"{plain_db.mean():.2f}", f"{auto_db.mean():.2f}", f"{ratios.mean():.3f}", f"{ratios.max():.3f}"
        rows.append((split, *figures, f"{held.mean():.0%}", *(f"{each.mean():.2f}" for each in with_buildings_db)))
    print(f"Duke: RMSE at the pixels left out, over {len(_DUKE_SEEDS)} random splits each.\n")
    header = ["trained on", "plain kriging, dB", "auto, dB", "ratio (aim 0.90)", "worst ratio (at most 1.02)"]
    print_table([*header, "single rows inside the 90 % interval", "buildings known: traced, dB", "auto, dB"], rows)


def interval_table() -> None:
    held = on_all_cores(_intervals, _PORT_SEEDS)
    print(f"{len(held)} benchmark ports with fading: 4 FIABs, 15 % Gaussian, auto, inversion effort {_QUICK}.\n")
    figures = (f"{share:.1%}" for share in (np.median(held), min(held), max(held)))
    print_table(["unseen values in the 90 % interval: median", "least", "most", "target"], [(*figures, "85 to 95 %")])


def next_places_table() -> None:
    rows = []
    for method in ("paper", "inversion"):
        before, proposed, random = np.array(on_all_cores(_next_places, [(method, seed) for seed in _PORT_SEEDS])).T
        figures = (f"{errors_db.mean():.2f}" for errors_db in (before, proposed, random))
        rows.append((method, *figures, f"{(proposed < random).sum()} of {len(before)}"))
    print(f"Ten more places after a 3 % Gaussian survey (48 places), 4 FIABs, inversion effort {_QUICK}.\n")
    print_table(
        ["method", "mean RMSE before, dB", "proposed places", "random places", "ports where proposed win"], rows
    )


def main() -> None:
    if folder := field_data():
        duke_table(folder / "duke")
    interval_table()
    next_places_table()


if __name__ == "__main__":
    main()
