"""How a vehicle moves: freely, not at all, or on a route at a top speed."""

from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from docking.compiled import kernel
from docking.errors import InputError
from docking.model.base import Floats, Ints
from docking.model.block import CLEARANCE_M, ground_near
from docking.model.notice import Notice, refusal, warning
from docking.placement.capacity.draws import LinkSampler
from docking.placement.parking import Parking, obstructed, zones_of

# With knight's moves and their opposites, a path over open ground is at most 2.8 % longer than the straight line.
_MOVES = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1))
_ROUNDING_M = 1e-6


class VehicleRoutes:
    """Chooses one MIAB's spot in every snapshot, given what each spot is worth."""

    def __init__(self, links: LinkSampler, parking: Parking) -> None:
        settings = links.problem.settings
        self.kind, self._parking = settings.movement, parking
        self.reach_m = settings.top_speed_kmh / 3.6 * settings.snapshot_interval_s + _ROUNDING_M
        self._roads = _roads(links) if self.kind == "route" else csr_array((1, 1))
        # Where the rates tie, as they do at the top efficiency, the spot with the most margin wins.
        self._margin = 1e-9 * links.backhaul(parking.pixels).sinr_db.max(axis=0)

    def best_spots(self, mbps: Floats) -> Ints:
        """The spots with the highest sum of `mbps[snapshot, spot]`, in which -inf marks one that is taken."""
        worth = mbps + self._margin
        if self.kind == "free":
            spots = worth.argmax(axis=1)
        elif self.kind == "parked":
            spots = np.full(len(worth), worth.sum(axis=0).argmax())
        else:
            spots = self._best_route(worth)
        if not np.isfinite(mbps[np.arange(len(mbps)), spots]).all():
            template = "The allowed ground leaves the {paper:MIABs} no room to pass each other. Use fewer."
            raise InputError(refusal("ground.no_room_to_pass", template), "miabs")
        return spots

    def warnings(self) -> tuple[Notice, ...]:
        if self.kind != "route" or self.reach_m >= self._parking.grid.pixel_m:
            return ()
        template = (
            "A vehicle drives {reach_m:.0f} m between snapshots, less than one pixel, so it stays "
            "parked. Raise the top speed or the time between snapshots, or use smaller pixels."
        )
        return (warning("plan.route_too_slow", template, reach_m=self.reach_m),)

    def line_m(self, spots: Ints) -> tuple[tuple[float, float], ...]:
        """The line through the spots: along the roads on a route, else straight."""
        grid, stops = self._parking.grid, self._parking.pixels[spots]
        pixels = [stops[0]]
        for start, end in pairwise(stops):
            if self.kind == "route" and start != end:
                _, towards_end = dijkstra(self._roads, indices=end, limit=2 * self.reach_m, return_predecessors=True)
                while pixels[-1] != end:
                    pixels.append(towards_end[pixels[-1]])
            elif start != end:
                pixels.append(end)
        rows, columns = np.divmod(pixels, grid.columns)
        return tuple(zip(grid.x_m[columns].tolist(), grid.y_m[rows].tolist(), strict=True))

    def _best_route(self, worth: Floats) -> Ints:
        """Dynamic programming over the snapshots."""
        pixels, roads = self._parking.pixels, self._roads
        starts, ends = roads.indptr.astype(np.int64), roads.indices.astype(np.int64)
        islands, so_far = connected_components(roads, directed=False)[1].astype(np.int64), worth.copy()
        for before, now in pairwise(so_far):
            best_first = np.argsort(-before, kind="stable")
            ranks = _first_in_reach(starts, ends, roads.data, islands, pixels[best_first], self.reach_m)
            now += before[best_first][ranks[pixels]]
        spots = [int(so_far[-1].argmax())]
        for before in so_far[-2::-1]:
            drive_m = dijkstra(roads, indices=pixels[spots[-1]], limit=self.reach_m)[pixels]
            near = np.flatnonzero(np.isfinite(drive_m))
            spots.append(int(near[np.argmax(before[near] - 1e-7 * drive_m[near])]))  # no drive that gains nothing
        return np.array(spots[::-1])


def _roads(links: LinkSampler) -> csr_array:
    """The length of each hop between pixel centres that stays in the area and off stacks, blocks and no-go zones."""
    grid, no_go = links.problem.grid, zones_of(links.problem, "no-go")
    centres, no_go = grid.centres(), shapely.union(no_go, ground_near(links.problem.blocks, CLEARANCE_M))
    if grid.outline is not None:
        no_go = shapely.union(no_go, shapely.box(*grid.bounds_m).difference(grid.outline.shape()))
    shapely.prepare(no_go)
    barred, by_an_edge = shapely.intersects_xy(no_go, *centres.T), np.zeros(grid.size, dtype=bool)
    if not no_go.is_empty:
        by_an_edge = shapely.intersects_xy(no_go.boundary.buffer(3 * grid.pixel_m), *centres.T)
    rows, columns = np.divmod(np.arange(grid.size), grid.columns)
    hops = []
    for up, right in _MOVES:
        start = np.flatnonzero(
            ~barred & (rows + up < grid.rows) & (columns + right >= 0) & (columns + right < grid.columns)
        )
        end = start + up * grid.columns + right
        blocked, check = obstructed(links, centres[start], centres[end]), by_an_edge[start]
        lines = shapely.linestrings(np.stack([centres[start[check]], centres[end[check]]], axis=1))
        blocked[check] |= shapely.intersects(no_go, lines)
        hops.append((start[~blocked], end[~blocked], np.full((~blocked).sum(), grid.pixel_m * np.hypot(up, right))))
    start, end, length_m = map(np.concatenate, zip(*hops, strict=True))
    one_way = csr_array((length_m, (start.astype(np.int32), end.astype(np.int32))), shape=(grid.size, grid.size))
    return csr_array(one_way + one_way.T)


@kernel
def _first_in_reach(starts: Ints, ends: Ints, lengths_m: Floats, islands: Ints, sources: Ints, reach_m: float) -> Ints:
    """On each source's pixel, the rank of the first source that is within a drive of it.

    A source spreads only where it has more range left than every earlier one had, and only until its island is done.
    """
    size = len(starts) - 1
    first, left_m = np.full(size, -1), np.full(size, -1.0)
    queue, queued = np.empty(size + 1, dtype=np.int64), np.zeros(size, dtype=np.bool_)
    unreached, is_source = np.zeros(size, dtype=np.int64), np.zeros(size, dtype=np.bool_)
    for source in sources:
        unreached[islands[source]] += 1
        is_source[source] = True
    for rank in range(len(sources)):
        if unreached[islands[sources[rank]]] == 0:
            continue
        queue[0], head, tail = sources[rank], 0, 1
        left_m[sources[rank]] = reach_m
        while head != tail:
            here, head = queue[head], (head + 1) % len(queue)
            queued[here] = False
            if first[here] < 0:
                first[here] = rank
                unreached[islands[here]] -= is_source[here]
            for hop in range(starts[here], starts[here + 1]):
                there, rest_m = ends[hop], left_m[here] - lengths_m[hop]
                if rest_m >= 0 and rest_m > left_m[there] + 1e-9:
                    left_m[there] = rest_m
                    if not queued[there]:
                        queue[tail], tail, queued[there] = there, (tail + 1) % len(queue), True
    return first
