"""Shapes in plan, held by Shapely."""
