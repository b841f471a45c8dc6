"""Design checks on a result."""
