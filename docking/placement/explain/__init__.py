"""A plan as its reader needs it: rates, limits, link budgets and advice."""
