"""The logs of a fleet's routers, from a file to a small record of each day."""
