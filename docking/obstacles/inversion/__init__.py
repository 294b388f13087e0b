"""Stage 4 by inversion: a search over sets of cuboids for those that explain the measured rays."""
