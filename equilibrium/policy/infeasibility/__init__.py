"""Targets that no policy can meet: proved from the network, or inferred from observations."""
