"""Accounts and signing in. There is no default password: a user first signs in with a one-time link."""
