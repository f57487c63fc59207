"""The lectures' other problems: one module to a tab, on the shared `controls`, `race` and `pictures`."""
