"""Closed forms: section properties, beam theories, Navier's series, exact 3D elasticity."""
