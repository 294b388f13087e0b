"""Results to figures and components, as pure functions."""
