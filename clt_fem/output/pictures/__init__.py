"""Figures, 3D pictures and the viewer."""
