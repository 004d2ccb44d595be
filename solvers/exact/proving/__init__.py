"""Writing certificates. Given the subgraph that forces a bound, a second and plainer search proves it again."""
