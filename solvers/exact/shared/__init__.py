"""What all parts of the exact solver use: bounds, the scheduler, span descent, linear programs and more."""
