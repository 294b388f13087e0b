"""One layout per route. A page computes nothing."""
