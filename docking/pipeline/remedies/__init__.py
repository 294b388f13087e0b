"""What else would help the team, ranked against the relay."""
