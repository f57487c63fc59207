"""Tables as people write them: cells, headers and numbers, and the faults found in them."""
