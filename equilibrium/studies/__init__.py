"""What-if studies: trade-offs, comparisons and uncertainty."""
