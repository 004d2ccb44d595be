"""Tables, in four steps: a grid of cells, its layout, the role of each column, and the instance."""
