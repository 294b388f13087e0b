"""From a field log's rows to a survey: one average per cell, height and pixel."""

from dataclasses import replace

import numpy as np

from docking.errors import InputError
from docking.model.base import Floats, Ints, generator
from docking.model.cell import Cell
from docking.model.grid import Grid
from docking.model.limits import MAX_SITES
from docking.model.samples import Samples, Survey
from docking.model.scenario import Scenario
from docking.model.settings.groups import RadioSettings
from docking.model.users import UserPosition
from docking.radio.channels import width_ratio
from docking.survey.cells import listed, match_cells, propose_sites
from docking.survey.extent import check_map_size, layout_grid, log_grid, terminal_grid
from docking.survey.outliers import far_from_rest
from docking.survey.routes import lies_in_lines

FEWEST_POSITIONS = 3
_HEIGHT_TOLERANCE_M = 1.0


def field_survey(rows: Samples, scenario: Scenario) -> Survey:
    """Every row that is left out is counted in a warning."""
    settings, warnings = scenario.settings, list[str]()
    located = bool(scenario.surveyed_sites())
    sites = scenario.surveyed_sites() or _guess_sites(rows, warnings)
    rows = _by_site(rows, sites, warnings)
    grid = field_grid(rows, scenario)
    check_map_size(grid, len(sites))
    rows = _on_grid(rows, grid, scenario.area is None, warnings)
    _require_positions(rows)
    rows = _at_known_heights(rows, settings.radio, warnings)
    transmitters = tuple(replace(site.transmitter(settings.radio), located=located) for site in sites)
    if settings.log.wideband:  # the rows were read with the settings' width
        wider_db = 10 * np.log10([width_ratio(cell, settings.radio) for cell in transmitters])
        rows = replace(rows, rsrp_dbm=rows.rsrp_dbm - wider_db[rows.cell])
    samples, scatter_db2 = _average(replace(rows, recording=None), _groups(rows, grid, settings.radio))
    if settings.log.log_share < 1:
        samples = _thinned(samples, grid, settings.log.log_share, generator(settings.general.seed, "log share"))
    along_routes = lies_in_lines(rows.xy_m, grid)
    survey = Survey(grid, transmitters, samples, tuple(warnings), scatter_db2, along_routes=along_routes)
    if rows.recording is None or not rows.recording.any():
        return survey
    kept = _groups(samples, grid, settings.radio)
    rows = rows.take(np.isin(_groups(rows, grid, settings.radio), kept))
    assert rows.recording is not None
    recorded = _average(rows, _groups(rows, grid, settings.radio) * len(rows.recordings) + rows.recording)[0]
    return replace(
        survey, recorded=recorded, recorded_in=np.searchsorted(kept, _groups(recorded, grid, settings.radio))
    )


def field_grid(rows: Samples, scenario: Scenario, *, with_users: bool = False) -> Grid:
    """The scenario's area, or one fitted to the rows and sites.

    UEs count only on request, since otherwise moving one would make the maps stale.
    """
    pixel_m = scenario.settings.general.pixel_m
    if scenario.area is not None:
        return layout_grid(scenario)
    things: tuple[Cell | UserPosition, ...] = (
        *scenario.surveyed_sites(),
        *(scenario.planned_users() if with_users else ()),
    )
    also_m = np.reshape([(thing.x_m, thing.y_m) for thing in things], (-1, 2))
    if scenario.blocks:
        return terminal_grid(scenario, np.vstack([rows.xy_m[~far_from_rest(rows.xy_m)], also_m]))
    return log_grid(rows.xy_m[~far_from_rest(rows.xy_m)], also_m, pixel_m)


def _guess_sites(rows: Samples, warnings: list[str]) -> tuple[Cell, ...]:
    if len(rows.cells) > MAX_SITES:
        raise InputError(f"The log names {len(rows.cells)} cells, and the limit is {MAX_SITES}. Filter it by cell.")
    warnings.append(
        "No sites were given, so each cell's position is a guess from its strongest rows, and all cells are taken "
        "to share one frequency. Give or confirm the sites to find stacks and to plan."
    )
    return propose_sites(rows)


def _by_site(rows: Samples, sites: tuple[Cell, ...], warnings: list[str]) -> Samples:
    """The rows of known cells, renumbered to follow `sites`."""
    matches, names = match_cells(rows.cells, sites), tuple(site.cell for site in sites)
    site_of = np.array([-1 if matches[cell] is None else matches[cell] for cell in rows.cells], dtype=np.int64)
    site = site_of[rows.cell]
    strangers = [rows.cells[index] for index in np.unique(rows.cell[site < 0])]
    if strangers == [""] and (site < 0).all():
        raise InputError(
            f"The log does not say which cell each row is from, and there are {len(sites)} sites. "
            "Add a `cell` column, or give only the site that was measured."
        )
    if (site < 0).all():
        raise InputError(
            f"No cell of the log ({listed(strangers)}) is among the sites ({listed(names)}). "
            "Give the sites the names that the log uses."
        )
    if strangers:
        warnings.append(f"{(site < 0).sum():,} rows are left out because their cell has no site: {listed(strangers)}.")
    if silent := [names[index] for index in np.setdiff1d(np.arange(len(sites)), site)]:
        warnings.append(f"These sites match no cell of the log: {listed(silent)}.")
    return replace(rows, cells=names, cell=site).take(site >= 0)


def _on_grid(rows: Samples, grid: Grid, fitted: bool, warnings: list[str]) -> Samples:
    far, outside = far_from_rest(rows.xy_m), ~grid.covers(rows.xy_m)
    if outside.all():
        raise InputError("No row of the log lies in the study area. Correct the area, or remove it to have one fitted.")
    if fitted and far.any():
        warnings.append(
            f"{far.sum():,} rows lie far from the rest, and are left out of the area and the maps. "
            "To use them, set an area that includes them."
        )
        return rows.take(~far)
    if outside.any():
        warnings.append(f"{outside.sum():,} rows lie outside the study area, and are left out of the maps.")
    if (far & ~outside).any():
        warnings.append(
            f"{(far & ~outside).sum():,} rows lie far from the rest. They are used, since the area includes them."
        )
    return rows.take(~outside)


def _require_positions(rows: Samples) -> None:
    places = rows.xy_m[:, 0] + 1j * rows.xy_m[:, 1]
    if not any(len(np.unique(places[rows.cell == cell])) >= FEWEST_POSITIONS for cell in np.unique(rows.cell)):
        raise InputError(
            f"Too few samples: no cell was measured at {FEWEST_POSITIONS} distinct positions. Measure at more places."
        )


def _at_known_heights(rows: Samples, radio: RadioSettings, warnings: list[str]) -> Samples:
    given_m = np.nan_to_num(rows.height_m, nan=radio.ue_height_m)
    nearer_miab = abs(given_m - radio.miab_height_m) < abs(given_m - radio.ue_height_m)
    height_m = np.where(nearer_miab, radio.miab_height_m, radio.ue_height_m)
    if odd := int((abs(given_m - height_m) > _HEIGHT_TOLERANCE_M).sum()):
        warnings.append(
            f"{odd:,} rows were measured at neither the UE's height ({radio.ue_height_m:g} m) nor the MIAB's "
            f"({radio.miab_height_m:g} m), and count as the nearer one. Set those heights to match the log."
        )
    return replace(rows, height_m=height_m)


def _pixels(xy_m: Floats, grid: Grid) -> Ints:
    # The nudge keeps a projection's rounding from deciding about points that lie on a pixel's edge.
    return grid.index_of(xy_m + 0.003 * grid.pixel_m)


def _groups(rows: Samples, grid: Grid, radio: RadioSettings) -> Ints:
    """A number for each cell, height and pixel."""
    return (2 * rows.cell + (rows.height_m != radio.ue_height_m)) * grid.size + _pixels(rows.xy_m, grid)


def _average(rows: Samples, group: Ints) -> tuple[Samples, float]:
    """In dB, at the rows' mean position. Also the mean variance of the rows within a sample."""
    _, first, member = np.unique(group, return_index=True, return_inverse=True)

    def mean(values: Floats) -> Floats:
        known = np.isfinite(values)
        weight = np.bincount(member, rows.count * known)
        total = np.bincount(member, rows.count * np.where(known, values, 0))
        return np.divide(total, weight, out=np.full(len(first), np.nan), where=weight > 0)

    samples = Samples(
        cells=rows.cells,
        cell=rows.cell[first],
        xy_m=np.column_stack([mean(axis) for axis in rows.xy_m.T]),
        height_m=rows.height_m[first],
        rsrp_dbm=mean(rows.rsrp_dbm),
        sinr_db=mean(rows.sinr_db),
        count=np.bincount(member, rows.count).astype(np.int64),
        recordings=rows.recordings,
        recording=None if rows.recording is None else rows.recording[first],
    )
    return samples, float(mean((rows.rsrp_dbm - samples.rsrp_dbm[member]) ** 2).mean())


def _thinned(samples: Samples, grid: Grid, share: float, rng: np.random.Generator) -> Samples:
    pixels = _pixels(samples.xy_m, grid)
    visited = rng.permutation(np.unique(pixels))
    return samples.take(np.isin(pixels, visited[: max(FEWEST_POSITIONS, round(share * len(visited)))]))
