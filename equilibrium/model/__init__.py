"""The scenario, its curves and its checks."""
