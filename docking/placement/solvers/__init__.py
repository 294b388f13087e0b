"""The searches for the best spots, donors and servers."""
