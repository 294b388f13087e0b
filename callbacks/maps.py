"""`/maps`: where the requirement holds, and how far to trust the maps."""

from typing import Any

from dash import Output, callback

from docking.web.session import REFRESH, SESSION, Session, open_project, reports_to
from docking.web.showing import answer


@callback(Output("maps-answer", "children"), REFRESH, SESSION, prevent_initial_call=True)
@reports_to("site-problem")
def show_answer(_: str, session: Session) -> Any:
    return answer(open_project(session), "maps")
