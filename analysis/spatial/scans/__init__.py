"""Kernel sums over the grid, and their distribution when stress has nothing to do with place."""
