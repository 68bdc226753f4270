"""Skin conductance (EDA): repair losses of contact, filter, and split it into single responses."""
