"""The scenario, its curves and its network: economics only."""
