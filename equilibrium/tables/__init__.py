"""From cells as people type them to checked tables."""
