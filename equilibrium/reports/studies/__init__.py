"""The reports of what-if studies."""
