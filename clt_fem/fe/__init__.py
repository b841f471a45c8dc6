"""Finite elements: stiffness, mass, loads, supports and stress recovery."""
