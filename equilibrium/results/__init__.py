"""A solved scenario: its tables, its welfare account and the checks that prove it."""
