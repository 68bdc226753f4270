"""Graded evidence of a brief response: how it is measured, what it is worth, and how it is learned."""
