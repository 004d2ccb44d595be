"""Judging claims: the cross-check, the recheck, the hunter and the backend contract."""
