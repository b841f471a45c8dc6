"""From a case to its result, by each method."""
