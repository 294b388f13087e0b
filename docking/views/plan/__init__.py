"""Views of stage 5."""
