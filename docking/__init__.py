"""Docking: radio maps, container stacks and mobile relay placement from a sparse walk test."""
