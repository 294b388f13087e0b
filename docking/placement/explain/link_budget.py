"""A closer look at a plan: one link's budget and profile, and coverage with the MIABs at work."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from docking.errors import InputError
from docking.model.base import Floats
from docking.model.cell import Transmitter
from docking.model.coverage import Coverage
from docking.model.plan import SnapshotPlan
from docking.model.stack import Layout, Stack
from docking.model.yard import Yard
from docking.placement.capacity.sharing import loads_of
from docking.placement.capacity.tables import TableBuilder
from docking.placement.demand.air import channel_shift_db
from docking.placement.demand.budgets import UplinkBudget, both_ways
from docking.placement.explain.rates import access_alone_mbps, genes_of
from docking.placement.problem import Problem
from docking.radio.channels import interferers, width_ratio


@dataclass(frozen=True)
class LinkBudget:
    """Levels are means in dB over the draws, and the rate is the expected one: neither follows from the other."""

    sender: Transmitter
    receiver: str
    receiver_xyz_m: tuple[float, float, float]
    backhaul: bool
    model: str | None
    """The propagation model's name, for a MIAB's access link. Other links are read from the maps."""
    clear_share: float
    """The share of the ensemble's yards in which no stack cuts the straight line."""
    rsrp_dbm: float
    sd_db: float
    sinr_db: float
    useful_mhz: float
    load: int
    mbps: float
    """For one UE, from this link alone."""
    lone_mbps: float | None = None
    """With the sender to itself. None where shares are equal, so that it is `mbps` times `load`."""
    uplink: UplinkBudget | None = None
    """None in the paper's frame."""

    @property
    def efficiency(self) -> float:
        return (self.mbps * self.load if self.lone_mbps is None else self.lone_mbps) / self.useful_mhz

    @property
    def ground_m(self) -> float:
        return float(np.hypot(*np.subtract(self.receiver_xyz_m, self.sender.xyz_m)[:2]))


@dataclass(frozen=True)
class Crossing:
    """Where a link passes over or through a stack, in metres on the ground from the sender."""

    start_m: float
    end_m: float
    height_m: float
    blocks: bool


def link_budget(problem: Problem, plan: SnapshotPlan, snapshot: int, receiver: int) -> LinkBudget:
    """The link to one UE or, counting on after the UEs, the backhaul to one MIAB."""
    links, cells = TableBuilder(problem), problem.world.transmitters
    pixels, genes, _ = genes_of(problem, plan)
    tables, miabs = links.tables(links.spots(pixels), snapshot), len(pixels)
    loads, miab = loads_of(tables, genes), receiver - len(plan.ues)
    if miab >= 0 and plan.miabs[miab].donor is None:
        raise InputError(f"{plan.miabs[miab].id} is idle in this snapshot, so it has no backhaul. Choose another.")
    if miab >= 0:
        end, server, coverage, column = plan.miabs[miab], genes[miabs + miab], links.backhaul(pixels), miab
        name, xyz_m = end.id, (end.x_m, end.y_m, end.height_m)
        mbps = tables.mean_backhaul_mbps[server, miab] / max(loads[server], 1)
    else:
        ue, server, coverage, column = plan.ues[receiver], genes[2 * miabs + receiver], links.direct(snapshot), receiver
        name, xyz_m = ue.id, (ue.x_m, ue.y_m, float(problem.heights_m[receiver]))
        mbps = access_alone_mbps(tables, genes)[receiver]
    if server < len(cells):
        sender, row = cells[server], server
    else:
        working, coverage = _relay_coverage(links, plan, np.array([xyz_m[:2]]), xyz_m[2])
        row, column = [relay.cell for relay in working].index(plan.ues[receiver].serving), 0
        sender = working[row]
    budget = LinkBudget(
        sender=sender,
        receiver=name,
        receiver_xyz_m=xyz_m,
        backhaul=miab >= 0,
        model=problem.world.model.name if server >= len(cells) else None,
        clear_share=float(links.clear_share(np.array(sender.xyz_m), np.array(xyz_m))),
        rsrp_dbm=float(coverage.rsrp_dbm[row, column]),
        sd_db=float(coverage.sd_db[row, column]),
        sinr_db=float(coverage.sinr_db[row, column]),
        useful_mhz=(links.backhaul_mhz if miab >= 0 else links.access_mhz) * width_ratio(sender, problem.radio),
        load=int(loads[server]),
        mbps=float(mbps),
    )
    if problem.settings.steered_downlink and not problem.settings.tdd_pattern:
        return budget
    down, uplink = both_ways(links, plan, snapshot, receiver)
    return replace(budget, uplink=uplink, **({} if problem.settings.steered_downlink else down._asdict()))


def crossings(start: tuple[float, float, float], end: tuple[float, float, float], stacks: Layout) -> list[Crossing]:
    line, found = shapely.LineString([start[:2], end[:2]]), []
    if isinstance(stacks, Yard):  # listing every slot of a terminal would take seconds
        boxes = stacks.slot_boxes()[stacks.heights_m > 0]
        near = boxes[shapely.distance(shapely.points(boxes[:, :2]), line) <= np.hypot(*boxes[:, 2:4].T) / 2]
        fields = ("x_m", "y_m", "length_m", "width_m", "angle_deg", "height_m")
        stacks = (*stacks.buildings, *(Stack(**dict(zip(fields, box, strict=True))) for box in near.tolist()))
    centres = shapely.points(np.reshape([(stack.x_m, stack.y_m) for stack in stacks], (-1, 2)))
    reach_m = [np.hypot(stack.length_m, stack.width_m) / 2 for stack in stacks]
    for index in np.flatnonzero(shapely.distance(centres, line) <= reach_m).tolist():
        stack = stacks[index]
        for part in shapely.get_parts(shapely.make_valid(stack.footprint()).intersection(line)):
            if part.length > 0:
                along_m = np.linalg.norm(shapely.get_coordinates(part) - start[:2], axis=1)
                lowest_m = np.interp(along_m, (0, line.length), (start[2], end[2])).min()
                found.append(Crossing(along_m.min(), along_m.max(), stack.height_m, bool(lowest_m < stack.height_m)))
    return sorted(found, key=lambda crossing: crossing.start_m)


def with_miabs(problem: Problem, plan: SnapshotPlan, fixed: Coverage) -> tuple[tuple[str, ...], Coverage]:
    """Server names and coverage at UE height, `[server, row, column]`: the `fixed` cells, then the MIABs at work."""
    working, relays = _relay_coverage(TableBuilder(problem), plan, problem.grid.centres(), problem.radio.ue_height_m)
    pairs = (fixed.rsrp_dbm, relays.rsrp_dbm), (fixed.sinr_db, relays.sinr_db), (fixed.sd_db, relays.sd_db)
    coverage = Coverage(*(np.concatenate([cells, own.reshape(-1, *problem.grid.shape)]) for cells, own in pairs))
    if problem.settings.relay_channel == "shared":
        coverage = _on_shared_channels(problem, plan, coverage)
    return tuple(server.cell for server in (*problem.world.transmitters, *working)), coverage


def _on_shared_channels(problem: Problem, plan: SnapshotPlan, served: Coverage) -> Coverage:
    """With each MIAB and the cells on its donor's channel disturbing each other."""
    cells = problem.world.transmitters
    names = [cell.cell for cell in cells]
    channels = [*range(len(cells)), *(names.index(miab.donor) for miab in plan.miabs if miab.donor is not None)]
    overlap = (interferers(cells, problem.radio) + np.eye(len(cells)))[np.ix_(channels, channels)]
    np.fill_diagonal(overlap, 0)
    power_mw = 10 ** (served.rsrp_dbm / 10)
    disturbance_mw = (power_mw / 10 ** (served.sinr_db / 10))[channels]
    disturbance_mw[len(cells) :] += power_mw[channels[len(cells) :]]
    disturbance_mw += np.tensordot(overlap[:, len(cells) :], power_mw[len(cells) :], axes=1)
    return replace(served, sinr_db=served.rsrp_dbm - 10 * np.log10(disturbance_mw))


def _relay_coverage(
    links: TableBuilder, plan: SnapshotPlan, xy_m: Floats, height_m: float
) -> tuple[list[Transmitter], Coverage]:
    """The MIABs at work, and their mean levels over the draws `[miab, point]`."""
    radio, cells = links.problem.radio, {cell.cell: cell for cell in links.problem.world.transmitters}
    working = [links.miab_at(miab.x_m, miab.y_m, miab.id) for miab in plan.miabs if miab.donor is not None]
    shift_db = np.zeros((len(working), 1))
    if links.problem.settings.relay_channel == "shared":
        donors = [cells[miab.donor] for miab in plan.miabs if miab.donor is not None]
        shift_db[:, 0] = [channel_shift_db(donor, radio) for donor in donors]
        working = [
            replace(relay, frequency_mhz=donor.frequency_mhz, bandwidth_mhz=donor.bandwidth_mhz)
            for relay, donor in zip(working, donors, strict=True)
        ]
    draws_dbm = links.access_rsrp_dbm(
        xy_m, height_m, np.reshape([relay.xyz_m[:2] for relay in working], (-1, 2)), as_map=len(xy_m) > 1
    )
    rsrp_dbm, sd_db = draws_dbm.mean(axis=0).T + shift_db, draws_dbm.std(axis=0).T
    snr = 10 ** ((rsrp_dbm - links.noise_dbm) / 10)
    others = 0.0 if links.problem.settings.own_channels else snr.sum(axis=0) - snr
    return working, Coverage(rsrp_dbm, 10 * np.log10(snr / (1 + others)), sd_db)
