"""Stage 4: where the stacks stand."""
