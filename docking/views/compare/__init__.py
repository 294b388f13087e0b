"""Views of two scenarios side by side."""
