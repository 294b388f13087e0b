"""The survey page."""
