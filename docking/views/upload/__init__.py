"""Uploading files, with a preview before anything changes."""
