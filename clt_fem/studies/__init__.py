"""Many runs: comparisons, convergence, sweeps, lay-up search and virtual tests."""
