"""The search for taxes and subsidies."""
