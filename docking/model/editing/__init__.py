"""Edits of a scenario, as pure functions: what the site editor asks for, checked, and how to take it back."""
