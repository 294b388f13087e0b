"""Edits of a project, as pure functions: what the site editor asks for, checked, and how to take it back."""
