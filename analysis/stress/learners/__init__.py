"""The ways to train a detector. `methods` lists them, and a `recipe` chooses one."""
