"""Many runs: comparing, storing and scoring them."""
