"""Stage 5: mobility, capacity and the solvers."""
