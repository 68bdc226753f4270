"""Signing in. There is no default password: the first way in is a one-time link."""
