"""Stage 5: where the MIABs stand, and who is served by what."""
