"""Graded evidence of a brief skin response: `grading` computes it, `learning` fits it, `separation` evaluates it."""
