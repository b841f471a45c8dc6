"""Published benchmarks as data, and the comparison with them."""
