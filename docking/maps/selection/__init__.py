"""Which method's maps to use, by cross-validation."""
