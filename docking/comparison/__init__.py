"""Two scenarios side by side: how to make the second, what differs, and what that changes."""
