"""The least cost: interference, unserved demands and changes to a running plan."""
