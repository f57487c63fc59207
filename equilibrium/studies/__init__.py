"""What-if studies: comparative statics, parameter sweeps and Monte Carlo analysis."""
