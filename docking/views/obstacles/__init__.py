"""Views of stage 4."""
