"""The formats that Docking writes."""
