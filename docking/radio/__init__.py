"""Stage 1: propagation, antennas and the link budget."""
