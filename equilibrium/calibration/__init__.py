"""Calibration: margins and slopes under which the market that was observed is the only equilibrium.

`observations` gathers what was entered, `quantities` balances it, `prices` gives each node its price,
`margins` closes each activity's account, and `record` writes all that back beside what was entered.
"""
