"""Stage 2: simulated sampling, and field rows averaged per pixel."""
