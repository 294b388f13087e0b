"""Docking: radio maps, container stacks and mobile relay placement from a sparse walk test.

The four names here are the public API. Every module below is internal, and may change in any release.
"""

from docking.api import Result, inspect, run
from docking.errors import InputError

__all__ = ["InputError", "Result", "inspect", "run"]
