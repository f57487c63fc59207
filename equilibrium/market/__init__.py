"""The traders' equilibrium: the oracle that a policy search observes."""
