"""Speed, memory and accuracy against peers and targets. `python -m benchmarks [NAME...]` runs them."""
