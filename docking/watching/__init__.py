"""A folder whose files are added to a project as they arrive, and the days that are then planned."""
