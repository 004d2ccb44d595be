"""Instances to and from Python objects. Frames and attributes get their roles as the columns of a file do."""
