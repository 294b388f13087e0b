"""An alert in plain words. These return text, not markup."""

import datetime

from docking.export.days import local_time
from docking.maps.result import Z_90
from docking.model.alert import Alert, AlertKind
from docking.model.scenario import Scenario
from docking.views.wording import counted, day

_SENTENCES: dict[AlertKind, tuple[str, str]] = {
    "cell_silent": ("Cell {subject} has been silent{when}", "Cell {subject} was silent{when}"),
    "cell_weaker": ("Cell {subject} has been{size}{way}{when}", "Cell {subject} was{size}{way}{when}"),
    "cell_turned": ("Cell {subject} has been turned{size}{way}{when}", "Cell {subject} was turned{size}{way}{when}"),
    "device_weaker": ("Router {subject} has read{size}{way}{when}", "Router {subject} read{size}{way}{when}"),
    "area_changed": (
        "The signal around block {subject} has been{size}{way}{when}",
        "The signal around block {subject} was{size}{way}{when}",
    ),
}
"""While it lasts, and once it has ended."""
_WAYS = {"cell_turned": (" clockwise", " anticlockwise"), "area_changed": (" stronger", " weaker")}
_LOST = " weaker", " stronger"
"""For a size above and below zero."""
_GAINED = "Ask whether it was replaced, mended or set anew. If so, accept this as the new normal."
_ADVICE: dict[AlertKind, str] = {
    "cell_silent": "Have its power, its link to the core and its alarms checked, before anyone climbs the mast.",
    "cell_weaker": "Have its power setting and alarms checked first, then its cable, connectors and antenna.",
    "cell_turned": "Have the antenna's bearing checked from the ground, and its bracket if it has moved.",
    "device_weaker": "Have the antenna and cable on that vehicle checked. The network is not the cause.",
    "area_changed": "Look there for what the inventory and the list of ships lack, such as a crane or a ship.",
}


def alert_sentence(alert: Alert, scenario: Scenario) -> str:
    """What changed, when, by how much, and how sure that is. Times are in the project's time zone."""
    since = _moment(alert.since, scenario)
    when = f" from about {since} to {_moment(alert.ended, scenario)}" if alert.ended else f" since about {since}"
    unit, size = "°" if alert.kind == "cell_turned" else " dB", alert.size
    way = _WAYS.get(alert.kind, _LOST)[(size or 0) < 0]
    amount = "" if size is None else f" {abs(size):.0f}{unit}"
    sureness = []
    if size is not None and alert.size_sd is not None:
        low, high = (round(max(abs(size) + side * Z_90 * alert.size_sd, 0)) for side in (-1, 1))
        sureness.append(f"likely {low} to {high}{unit}" if low < high else f"to within 1{unit}")
    if alert.after:
        sureness.append(
            f"{'missed' if alert.kind == 'cell_silent' else 'seen'} at {counted(len(alert.after), 'place')}"
        )
    said = _SENTENCES[alert.kind][alert.ended is not None].format(
        subject=alert.subject, size=amount, way=way, when=when
    )
    return f"{said} ({', '.join(sureness)})." if sureness else f"{said}."


def alert_advice(alert: Alert) -> str:
    has_gained = alert.kind in ("cell_weaker", "device_weaker") and (alert.size or 0) < 0
    return _GAINED if has_gained else _ADVICE[alert.kind]


def _moment(moment: datetime.datetime, scenario: Scenario) -> str:
    local = local_time(moment, scenario)
    return f"{local:%H:%M} on {day(local.date())}"
