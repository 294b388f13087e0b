"""The stages in order, and which results are stale."""
