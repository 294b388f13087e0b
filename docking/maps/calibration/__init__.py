"""The ray tracer fitted to a survey: steel, antennas, devices and, with no inventory, the tiers."""
