"""The fewest distinct colors."""
