"""MinGEQ with demands, solved on the cells and not on their copies."""
