"""What a cell's level is taken to be away from its samples."""
