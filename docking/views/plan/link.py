"""One link from the side, and its budget."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import html

from docking.model.plan import SnapshotPlan
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Layout
from docking.placement.explain.link_budget import LinkBudget, crossings
from docking.radio.budget import reference_dbm, split_db
from docking.views import theme
from docking.views.components import explained, table
from docking.views.figures import add_rings, chart
from docking.views.wording import counted, percent, plain


def link_names(now: SnapshotPlan) -> list[str]:
    """By receiver, which stays the same from snapshot to snapshot."""
    return [*(f"To {ue.id}" for ue in now.ues), *(f"Backhaul to {miab.id}" for miab in now.miabs)]


def profile_chart(link: LinkBudget, stacks: Layout) -> go.Figure:
    figure = chart(f"{plain(link.sender.cell)} to {plain(link.receiver)}", "Distance (m)", "Height (m)")
    passed = crossings(link, stacks)
    for blocks, name, colour in ((True, "Stack in the way", theme.VERMILION), (False, "Stack below", "#9aa5af")):
        sides = (
            np.array([(cut.start_m, 0), (cut.start_m, cut.height_m), (cut.end_m, cut.height_m), (cut.end_m, 0)])
            for cut in passed
            if cut.blocks == blocks
        )
        add_rings(figure, sides, name, line={"color": colour, "width": 1}, fill="toself")
    heights_m = [link.sender.height_m, link.receiver_xyz_m[2]]
    figure.add_scatter(x=[0, link.ground_m], y=heights_m, name="Ray", line={"color": theme.INK}, showlegend=False)
    top_m = 1.15 * max(*heights_m, *(cut.height_m for cut in passed))
    return figure.update_yaxes(range=[0, top_m]).update_layout(showlegend=True)


def budget_table(link: LinkBudget, radio: RadioSettings) -> list[Any]:
    sender, noise_dbm = link.sender, radio.element_noise_dbm
    spread = f" ± {link.sd_db:.1f}" if link.sd_db >= 0.05 else ""
    distance_m = math.dist(sender.xyz_m, link.receiver_xyz_m)
    rows: list[list[Any]] = [
        ["Power and antenna gain", f"{sender.power_dbm + sender.gain_dbi:.1f} dBm"],
        ["Split over the resource elements", f"{-split_db(sender, radio):.1f} dB"],
        [f"Loss over {distance_m:.0f} m", f"{link.rsrp_dbm - reference_dbm(sender, radio):.1f} dB"],
        [explained("RSRP"), f"{link.rsrp_dbm:.1f}{spread} dBm"],
        ["Noise", f"{noise_dbm:.1f} dBm"],
        ["Noise and interference", f"{link.rsrp_dbm - link.sinr_db:.1f} dBm"],
        [explained("SINR"), f"{link.sinr_db:.1f} dB"],
        ["Expected efficiency", f"{link.efficiency:.2f} bit/s/Hz"],
        ["Bandwidth after overheads", f"{link.useful_mhz:.2f} MHz"],
        ["Shared by", counted(link.load, "UE")],
        [html.Strong("Downlink for each UE"), html.Strong(f"{link.mbps:.1f} Mbit/s")],
    ]
    if link.lone_mbps is not None:
        rows.insert(-2, ["With the cell to itself", f"{link.lone_mbps:.1f} Mbit/s"])
    sight = {0.0: "A stack blocks this link.", 1.0: "No stack blocks this link."}.get(
        link.clear_share, f"This link is clear in {percent(link.clear_share)} of the plausible layouts."
    )
    if radio.propagation == "rays":
        direct = {0.0: "Stacks cut the straight line.", 1.0: "The straight line is clear."}.get(
            link.clear_share, f"The straight line is clear in {percent(link.clear_share)} of the plausible yards."
        )
        sight = f"{direct} The level also counts what bounces off the steel and bends over it."
    source = (
        f"Its level comes from {link.model} and the stacks. The backhaul may carry less than this."
        if link.model
        else "Its level is read from the maps, whatever the profile shows."
    )
    return [html.P(f"{sight} {source}"), *_uplink(link), table(["Downlink budget", "Value"], rows)]


def _uplink(link: LinkBudget) -> list[Any]:
    if (up := link.uplink) is None:
        return [html.P("This plan takes every slot as downlink. For the uplink's budget, set a TDD pattern.")]
    rows: list[list[Any]] = [
        ["Power", f"{up.power_dbm:.1f} dBm"],
        ["SNR over the whole channel, less interference", f"{up.snr_db:.1f} dB"],
        ["Bandwidth in the uplink's slots", f"{up.useful_mhz:.2f} MHz"],
        ["With the cell to itself", f"{up.lone_mbps:.1f} Mbit/s"],
        [html.Strong("Uplink for each UE"), html.Strong(f"{up.mbps:.1f} Mbit/s")],
    ]
    note = "The uplink has the downlink's path gain, so a wrong power in the FIABs' table shifts it."
    return [table(["Uplink budget", "Value"], rows), html.P(explained(note))]
