"""Files that came together, with the planner's answers about them."""

from docking.ingest.sorting.file_kinds import FileUse
from docking.ingest.sorting.importing import Imported
from docking.model.base import Record
from docking.model.log import Log


class Drop(Record):
    id: str
    project: str | None
    """The one that they may be added to: that of the page, or on the Projects page the one last edited."""
    into_new: bool
    entries: tuple[FileUse, ...] = ()
    origin: str = ""
    """Where x = y = 0 lies, as typed."""
    adjusting: int | None = None
    """The entry whose columns and options are shown."""

    @property
    def download(self) -> Log | None:
        """The project file among them, which the others are added to."""
        return next((entry.file for entry in self.entries if entry.use == "project" and not entry.problem), None)


def used_entries(drop: Drop, result: Imported) -> list[FileUse]:
    pairs = zip(drop.entries, result.outcomes, strict=True)
    return [entry for entry, outcome in pairs if entry.use != "nothing" and not outcome.problem]
