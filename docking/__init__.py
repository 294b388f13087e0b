"""Docking: radio maps, container stacks and mobile relay placement from a sparse walk test.

The names here are the public API. Every module below is internal, and may change in any release.
"""

from docking.api import Result, add, example, forget, inspect, run, watch
from docking.errors import InputError

__all__ = ["InputError", "Result", "add", "example", "forget", "inspect", "run", "watch"]
