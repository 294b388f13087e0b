"""Stage 3: variograms, kriging and cross-validation."""
