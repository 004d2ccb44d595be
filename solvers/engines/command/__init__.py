"""Any program as a backend."""
