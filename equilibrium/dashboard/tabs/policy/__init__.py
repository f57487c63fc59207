"""The Policy tab."""

from equilibrium.dashboard.widgets import heading


def show() -> None:
    heading("Policy")
