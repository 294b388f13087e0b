"""Components and figures as one HTML file that needs no network and prints well."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import count
from typing import Any

import plotly.graph_objects as go
from dash import dcc, html
from dash.development.base_component import Component
from plotly.offline import get_plotlyjs

from docking.views import theme
from docking.views.figures import PLOT_CONFIG

_ATTRIBUTES = {"className": "class", "title": "title", "scope": "scope", "src": "src", "alt": "alt"}
# The text is as wide as a printed A4 page, so that figures need not be drawn again for the printer.
_STYLE = f"""
@page {{ size: A4; margin: 12mm; }}
body {{ font: 14px/1.45 {theme.FONT}; color: {theme.INK}; max-width: 700px; margin: 24px auto; padding: 0 12px;
       print-color-adjust: exact; overflow-wrap: break-word; }}
@media print {{ body {{ margin: 0 auto; padding: 0; }} }}
h1 {{ margin: 0; font-size: 24px; }}
h2 {{ margin: 26px 0 6px; font-size: 17px; break-after: avoid; }}
abbr {{ text-decoration: none; }}
table {{ border-collapse: collapse; width: 100%; font-size: 12.5px; margin: 8px 0; }}
th, td {{ text-align: left; vertical-align: top; padding: 3px 6px; border-bottom: 1px solid {theme.RULE}; }}
tr, figure, .notice {{ break-inside: avoid; }}
figure {{ margin: 8px 0; }}
.first-page {{ display: flex; flex-direction: column; min-height: 268mm; break-after: page; }}
.first-page p {{ margin: 0 0 3px; }}
.first-page h2 {{ margin: 8px 0 1px; font-size: 13px; }}
.first-page table {{ margin: 0 0 4px; }}
.first-page :is(th, td) {{ padding: 1px 6px 1px 0; }}
.first-page button {{ display: none; }}
.columns {{ display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 24px; }}
.columns.small {{ grid-template-columns: minmax(0, 1fr) minmax(0, 2fr); }}
.columns ul {{ margin: 0; padding-left: 16px; }}
.small, .aside {{ font-size: 12px; line-height: 1.35; }}
.aside, .before {{ color: {theme.MUTED}; }}
.first-page .lead-sentence {{ margin-top: 6px; font-size: 18px; font-weight: 700; line-height: 1.25; }}
.headline .figure {{ margin: 2px 0 0; font-size: 26px; line-height: 1.2; }}
.map figcaption {{ font-size: 13px; font-weight: 700; }}
.map img {{ display: block; width: 100%; max-height: 100mm; }}
td > .rate {{ white-space: nowrap; }}
/* The map gives way to the words, so that the page stays one. */
.first-page .map {{ display: flex; flex: 1 0 75mm; flex-direction: column; max-height: 135mm; margin: 6px 0 0; }}
.first-page .map img {{ flex: 1 1 0; min-height: 0; max-height: none; object-fit: contain; }}
.notice {{ margin: 6px 0; padding: 4px 10px; border-left: 3px solid {theme.BLUE}; background: {theme.GROUND}; }}
.notice-warning {{ border-color: {theme.ORANGE}; }}
"""


def printed(figure: go.Figure, height_px: int = 320) -> Component:
    """A figure's place in a document."""
    return dcc.Graph(figure=figure.update_layout(height=height_px))


def html_document(title: str, content: Sequence[Any], first_page: Sequence[Any] = (), style: str = "") -> str:
    """`content` holds text, `dash.html` components and `printed` figures. All text is escaped."""
    opening = html.Div([html.H1(title), *first_page], className="first-page") if first_page else html.H1(title)
    figures = count()
    body = _markup([opening, content], figures)
    script = f"<script>{get_plotlyjs()}</script>" if next(figures) else ""
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(title)}</title><style>{_STYLE}{style}</style>{script}</head>"
        f"<body><main>{body}</main></body></html>"
    )


def _markup(node: Any, figure_numbers: Iterator[int]) -> str:
    if isinstance(node, list | tuple):
        return "".join(_markup(child, figure_numbers) for child in node)
    if not isinstance(node, Component):
        return "" if node is None else escape(str(node))
    props = node.to_plotly_json()["props"]
    if "figure" in props:
        place = {"include_plotlyjs": False, "full_html": False, "div_id": f"figure-{next(figure_numbers)}"}
        return f"<figure>{props['figure'].to_html(config=PLOT_CONFIG, **place)}</figure>"
    tag = type(node).__name__.lower()
    attributes = "".join(f' {name}="{escape(props[prop])}"' for prop, name in _ATTRIBUTES.items() if props.get(prop))
    if tag == "img":
        return f"<img{attributes}>"
    return f"<{tag}{attributes}>{_markup(props.get('children'), figure_numbers)}</{tag}>"
