"""Finite elements: the solid and the plate model."""
