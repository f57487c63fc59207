"""The search for taxes and subsidies, their welfare account, and what-if studies."""
