"""What any sampled series needs, be it of the skin, the pulse or the brain."""
