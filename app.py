"""Builds the Dash app."""
