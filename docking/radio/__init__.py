"""Stage 1: line of sight, path loss and the link budget."""
