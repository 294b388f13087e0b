"""Variograms, ordinary kriging, and co-kriging of a trend's residuals."""
