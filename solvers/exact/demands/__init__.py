"""MinGEQ on cells, each with a demand for colors. `single` has the case in which every demand is 1."""
