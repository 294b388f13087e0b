"""The day's briefing for a shift leader: as a page to send, and as sections for the dashboard's panel."""

from docking.views.briefing.alerts import alert_advice, alert_sentence
from docking.views.briefing.page import daily_files
from docking.views.briefing.sections import Briefing

__all__ = ["Briefing", "alert_advice", "alert_sentence", "daily_files"]
