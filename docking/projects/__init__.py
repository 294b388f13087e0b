"""Project folders and job records on disk."""
