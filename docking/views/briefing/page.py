"""The briefing as one file that needs no network and no script, for a phone and for one sheet of A4."""

from collections.abc import Sequence

from docking.export.days import risks_csv
from docking.export.folder import BRIEFING, RISKS
from docking.model.notice import Notice
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.briefing.sections import Briefing
from docking.views.document import html_document

_OWN_STYLE = f"""
body {{ margin-top: 12px; font-size: 15px; line-height: 1.35; overflow-wrap: anywhere; }}
h1 {{ font-size: 21px; }}
h2 {{ margin: 14px 0 4px; padding-top: 6px; border-top: 2px solid {theme.INK}; }}
p, ul, table {{ margin: 4px 0; }}
ul {{ padding-left: 18px; }}
th, td {{ padding: 2px 8px 2px 0; }}
th, td + td {{ overflow-wrap: normal; }}
button {{ display: none; }}
summary {{ padding: 6px 0; font-size: 13px; color: {theme.BLUE}; }}
.rate, .fate-short, .fate-unsure, .fate-met {{ white-space: nowrap; }}
.fate-short {{ color: {theme.VERMILION}; }}
.new {{ padding: 0 4px; border-radius: 3px; background: {theme.INK}; color: white; font-size: 11px;
        white-space: nowrap; }}
.lead-sentence {{ font-size: 1.15em; font-weight: 700; }}
.headline p, .order p + p {{ display: inline; margin-right: 0.35em; }}
.headline .figure {{ margin-right: 0.3em; font-size: 1.15em; }}
.headline .aside {{ display: block; }}
.alerts li {{ margin-bottom: 0.25em; }}
@media print {{
  body {{ font-size: 12px; line-height: 1.3; }}
  h2 {{ margin: 7px 0 2px; padding-top: 3px; font-size: 14px; }}
  p, ul, table, .notice {{ margin: 2px 0; }}
  table, .aside {{ font-size: 11px; line-height: 1.25; }}
  th, td {{ padding: 1px 8px 1px 0; }}
  summary {{ display: block; padding: 0; font-size: 11px; color: {theme.MUTED}; }}
}}
"""


def daily_files(pipeline: Pipeline, refused: Sequence[Notice] = ()) -> dict[str, bytes]:
    """briefing.html and risks.csv, from what the pipeline has. `refused` says why files were not added."""
    briefing = Briefing(pipeline, refused)
    page = html_document(briefing.title, briefing.content(), style=_OWN_STYLE)
    return {BRIEFING: page.encode(errors="replace"), RISKS: risks_csv(briefing.stretches)}
