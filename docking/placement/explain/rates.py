"""Between genes and the plan that users read."""

import numpy as np

from docking.model.base import Floats, Ints, generator
from docking.model.cell import cell_key
from docking.model.plan import Limit, MiabPlacement, SnapshotPlan, UeService
from docking.placement.capacity.sharing import Tables, evaluate, loads_of, split
from docking.placement.capacity.tables import Spots, TableBuilder
from docking.placement.problem import Problem

_RANGE_DRAWS = 192
_RANGE_PERCENTILES = (10, 90)


def miab_ids(problem: Problem) -> tuple[str, ...]:
    """MIAB1, MIAB2, ..., with as many dashes as keep them apart from every cell's and UE's name."""
    taken = {cell_key(name) for name in (*(cell.cell for cell in problem.world.transmitters), *problem.tracks.ues)}
    stem = "MIAB"
    while taken & set(map(cell_key, ids := tuple(f"{stem}{n}" for n in range(1, problem.settings.miabs + 1)))):
        stem += "-"
    return ids


def genes_of(problem: Problem, plan: SnapshotPlan) -> tuple[Ints, Ints, Ints]:
    """The pixels that the MIABs stand on, and the genes for tables over just those pixels. Then the baseline."""
    names = [*(cell.cell for cell in problem.world.transmitters), *(miab.id for miab in plan.miabs)]
    index = {name: number for number, name in enumerate(names)}
    donors = [0 if miab.donor is None else index[miab.donor] for miab in plan.miabs]
    genes = np.array([*range(len(donors)), *donors, *(index[ue.serving] for ue in plan.ues)])
    pixels = problem.grid.index_of([(miab.x_m, miab.y_m) for miab in plan.miabs])
    return pixels, genes, np.array([index[ue.baseline_serving] for ue in plan.ues])


def describe(
    links: TableBuilder, spots: Spots, tables: Tables, snapshot: int, genes: Ints, baseline: Ints
) -> SnapshotPlan:
    problem, cells = links.problem, len(tables.direct_mbps)
    names = (*(cell.cell for cell in problem.world.transmitters), *miab_ids(problem))
    (places, donors, servers), loads = split(tables, genes), loads_of(tables, genes)
    scores, without = evaluate(tables, genes), evaluate(tables, np.array([baseline, tables.strongest]))
    rates_mbps, objective_mbps = scores.rates_mbps[0], float(scores.objective_mbps[0])
    ranges = _ranges_mbps(links, spots, tables, snapshot, genes, np.append(rates_mbps, objective_mbps))
    shares_mbps = tables.mean_backhaul_mbps[donors, places] / np.maximum(loads[donors], 1)
    access_mbps = access_alone_mbps(tables, genes)

    def service(ue: int, server: int) -> UeService:
        if server < cells:
            quality = tables.direct_mbps[server, ue] / (tables.access_mhz * links.widths[server] * tables.curve.top)
            limit, words = _direct_limit(names[server], quality, loads[server])
        else:
            donor, share_mbps = donors[server - cells], shares_mbps[server - cells]
            limit, words = _relayed_limit(
                names[server], names[donor], access_mbps[ue], share_mbps, loads[server], loads[donor], tables
            )
        return UeService(
            id=problem.tracks.ues[ue],
            x_m=float(tables.ues_m[ue, 0]),
            y_m=float(tables.ues_m[ue, 1]),
            team=bool(tables.team[ue]),
            serving=names[server],
            mbps=float(rates_mbps[ue]),
            baseline_mbps=float(without.rates_mbps[0, ue]),
            baseline_serving=names[baseline[ue]],
            strongest_mbps=float(without.rates_mbps[1, ue]),
            range_mbps=ranges[ue],
            limit=limit,
            limit_words=words,
            height_m=float(problem.heights_m[ue]),
            device=problem.tracks.devices[ue] if problem.tracks.devices else "",
        )

    return SnapshotPlan(
        snapshot=int(problem.tracks.snapshots[snapshot]),
        miabs=tuple(
            MiabPlacement(
                id=name,
                x_m=float(tables.spots_m[place, 0]),
                y_m=float(tables.spots_m[place, 1]),
                height_m=problem.radio.miab_height_m,
                donor=names[donor] if relayed else None,
                backhaul_mbps=float(relayed * share_mbps),
            )
            for name, place, donor, relayed, share_mbps in zip(
                names[cells:], places, donors, loads[cells:], shares_mbps, strict=True
            )
        ),
        ues=tuple(service(ue, server) for ue, server in enumerate(servers)),
        objective_mbps=objective_mbps,
        baseline_objective_mbps=float(without.objective_mbps[0]),
        range_mbps=ranges[-1],
    )


def access_alone_mbps(tables: Tables, genes: Ints) -> Floats:
    """Each UE's rate if no backhaul held it back."""
    places = split(tables, genes)[0]
    endless_mbps = np.full((len(tables.direct_mbps), len(places), tables.backhaul_mbps.shape[2]), 1e12)
    few, renumbered = _only_spots(tables, genes)
    return evaluate(few._replace(backhaul_mbps=endless_mbps), renumbered).rates_mbps[0]


def _only_spots(tables: Tables, genes: Ints) -> tuple[Tables, Ints]:
    """The tables cut down to the spots that the MIABs stand on, and the same genes for those."""
    places = split(tables, genes)[0]
    names = ("backhaul_mbps", "mean_backhaul_mbps", "access_snr", "access_mbps")
    few = tables._replace(spots_m=tables.spots_m[places], **{n: getattr(tables, n).take(places, axis=1) for n in names})
    return few, np.concatenate([np.arange(len(places)), genes[len(places) :]])


def _ranges_mbps(
    links: TableBuilder, spots: Spots, tables: Tables, snapshot: int, genes: Ints, expected_mbps: Floats
) -> list[tuple[float, float] | None]:
    """For each UE and then the objective, from scoring the plan in many possible ports."""
    if not links.uncertain:
        return [None] * len(expected_mbps)
    rng, direct, places = generator(snapshot, "ranges"), links.direct(snapshot), split(tables, genes)[0]
    few, renumbered = _only_spots(tables, genes)
    direct_sd_db, outcomes = links.sinr_sd_db(direct), []
    for draw in np.arange(_RANGE_DRAWS) % links.draws:
        direct_db = rng.normal(direct.sinr_db, direct_sd_db)
        backhaul_db = rng.normal(spots.sinr_db[:, places], spots.sd_db[:, places])
        backhaul_mbps = links.cell_mbps(links.backhaul_mhz, backhaul_db) * spots.standing[places, draw]
        port = few._replace(
            direct_mbps=links.cell_mbps(links.access_mhz, direct_db),
            backhaul_mbps=backhaul_mbps[..., None].copy(),
            access_snr=few.access_snr.take([draw % links.access_draws], axis=2),
        )
        scores = evaluate(port, renumbered)
        outcomes.append(np.append(scores.rates_mbps, scores.objective_mbps))
    low_mbps, high_mbps = np.percentile(outcomes, _RANGE_PERCENTILES, axis=0)
    return [
        *zip(np.minimum(low_mbps, expected_mbps).tolist(), np.maximum(high_mbps, expected_mbps).tolist(), strict=True)
    ]


def _others(load: int) -> str:
    return "1 other UE" if load == 2 else f"{load - 1} other UEs"


def _direct_limit(server: str, quality: float, load: int) -> tuple[Limit, str]:
    """Whichever costs more: the link's `quality`, as a share of the top efficiency, or sharing the server."""
    if 1 / load < quality:
        return "load", f"It shares {server} with {_others(load)}."
    if quality > 0.995:
        return "access", f"It has {server} to itself, at the top efficiency."
    if quality == 0:
        return "access", f"Its link to {server} is too weak to carry anything."
    sharing = f", and it shares {server} with {_others(load)}" if load > 1 else ""
    return "access", f"Its link to {server} reaches {100 * quality:.0f} % of the top efficiency{sharing}."


def _relayed_limit(
    miab: str, donor: str, access_mbps: float, share_mbps: float, relayed: int, load: int, tables: Tables
) -> tuple[Limit, str]:
    if tables.capped and share_mbps < access_mbps:
        sharing = f", shared with {_others(load)}," if load > 1 else ""
        return "backhaul", (
            f"The backhaul from {donor}{sharing} gives it {share_mbps:.1f} Mbit/s. "
            f"Its link to {miab} could carry {access_mbps:.1f}."
        )
    return _direct_limit(miab, access_mbps * relayed / (tables.access_mhz * tables.curve.top), relayed)
