"""The exact method for MinGEQ, behind `bpb-exact` and `auto`."""
