"""One reader for each kind of content."""
