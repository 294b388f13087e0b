"""Each day against its forecast: the score, the alerts, and what is learned for the next."""
