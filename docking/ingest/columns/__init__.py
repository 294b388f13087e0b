"""What a table's columns mean, and the values in them."""
