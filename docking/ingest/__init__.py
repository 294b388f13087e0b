"""Files to a project."""
