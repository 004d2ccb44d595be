"""What the solvers for order, cost and T-colorings share: variables with finite domains, and searches on them."""
