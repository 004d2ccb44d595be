"""The exact method for EQ and MinEQ, behind `bpb-exact` and `auto`."""
