"""Files and Python objects, in and out. How a file is laid out may be detected; what it means is never guessed."""
