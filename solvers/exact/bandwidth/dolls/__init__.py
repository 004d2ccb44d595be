"""Russian doll search with Lagrangian prices, for graphs that are complete or nearly so."""
