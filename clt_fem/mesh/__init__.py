"""A mesh of quadrilaterals in plan, times a stack of layers."""
