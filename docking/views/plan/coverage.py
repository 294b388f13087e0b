"""The requirement on the ground, without the MIAB and with it."""

from dataclasses import dataclass
from itertools import cycle

import plotly.graph_objects as go
from plotly.colors import qualitative

from docking.comparison.findings import CHANNELS
from docking.model.requirement import RATES_NOTE, UNSURE
from docking.pipeline.requirement import requirement_map
from docking.pipeline.state import PipelineState
from docking.placement.explain.link_budget import with_miabs
from docking.views import theme
from docking.views.figures import add_classes, map_figure
from docking.views.requirement import Direction, ground_of, rate_map, sentence, verdict_map, with_quiet_site
from docking.views.wording import percent, plain
from docking.views.yard import in_lanes

METRICS = {"verdict": "Pass, unsure or fail", "up": "Rate up", "down": "Rate down", "server": "Best server"}
_CELL_COLOURS = (theme.BLUE, theme.GREEN, theme.SKY, theme.YELLOW, *qualitative.Safe[3:])
_MIAB_COLOURS = (theme.ORANGE, theme.PURPLE, *qualitative.Antique)


@dataclass(frozen=True)
class CoverageViews:
    before: go.Figure
    after: go.Figure
    summary: str


def coverage_views(state: PipelineState, snapshot: int, metric: str = "verdict") -> CoverageViews:
    plan, maps = state.plan, state.maps
    assert plan is not None and maps is not None
    now = plan.snapshots[snapshot]
    without, relayed = requirement_map(state), requirement_map(state, now.miabs)
    assert without is not None and relayed is not None
    when = f", snapshot {now.snapshot}" if len(plan.snapshots) > 1 and plan.movement != "parked" else ""
    sides = {"Without a MIAB": without, f"With the plan{when}": relayed}
    if metric == "server":
        figures = _server_maps(state, snapshot, list(sides))
    elif metric in ("up", "down"):
        way: Direction = "up" if metric == "up" else "down"
        rates = {title: side.up_mbps if way == "up" else side.down_mbps for title, side in sides.items()}
        top_mbps, at = max(float(mbps.max()) for mbps in rates.values()), f", at {without.requirement.height_m:g} m"
        figures = [rate_map(state, maps.grid, mbps, way, title + at, top_mbps) for title, mbps in rates.items()]
    else:
        figures = [verdict_map(state, maps.grid, side, title) for title, side in sides.items()]
    summary = (
        f"{sentence(without.requirement)} That holds on {percent(without.share())} of the {ground_of(state.scenario)} "
        "without a MIAB"
    )
    if working := [miab for miab in now.miabs if miab.donor is not None]:
        x_m, y_m = [miab.x_m for miab in working], [miab.y_m for miab in working]
        figures[1].add_scatter(x=x_m, y=y_m, mode="markers", marker=theme.MIAB_MARKER, name="MIAB")
        summary += f", and on {percent(relayed.share())} with the MIAB {CHANNELS[plan.relay_channel]}"
        if (other := plan.other_channel) and (
            there := requirement_map(state, other.miabs[snapshot], other.relay_channel)
        ):
            summary += f" ({percent(there.share())} if planned {CHANNELS[other.relay_channel]})"
    unsure = f" Another {percent(relayed.share(UNSURE))} is unsure." if relayed.share(UNSURE) else ""
    frame = "" if plan.tdd_pattern else " These maps take the frame DDDSU, though this plan's rates do not."
    return CoverageViews(figures[0], figures[1], f"{summary}.{unsure} {RATES_NOTE}{frame}")


def _server_maps(state: PipelineState, snapshot: int, titles: list[str]) -> list[go.Figure]:
    """At UE height. The best server has the most RSRP."""
    plan, problem, maps = state.plan, state.problem, state.maps
    assert plan is not None and problem is not None and maps is not None
    names, served = with_miabs(problem, plan.snapshots[snapshot], maps.ue)
    cells, figures = len(maps.transmitters), []
    colours = [*zip(names[:cells], cycle(_CELL_COLOURS)), *zip(names[cells:], cycle(_MIAB_COLOURS))]
    for title, coverage in zip(titles, (maps.ue, served), strict=True):
        figure = map_figure(maps.grid, f"{title}, at {problem.radio.ue_height_m:g} m")
        styles = {n: (plain(name), colour) for n, (name, colour) in enumerate(colours[: len(coverage.rsrp_dbm)])}
        add_classes(figure, maps.grid, in_lanes(state.scenario, maps.grid, coverage.serving), styles)
        figures.append(with_quiet_site(figure, state))
    return figures
