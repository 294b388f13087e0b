"""What each link can carry, and how a cell is shared."""
