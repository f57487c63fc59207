"""Shocks: what a study may change, how a user writes it, and what it does to arrays and to tables."""
