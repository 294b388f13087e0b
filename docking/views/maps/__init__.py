"""What `/maps` shows."""
