"""A study's findings as figures and tables, for the Studies page and for its HTML report."""
