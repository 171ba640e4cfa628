"""Generators of the sample models."""
