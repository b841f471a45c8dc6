"""From a restrained structure to its displacements and modes."""
