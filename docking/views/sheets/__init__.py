"""What each step lays on the one map."""
