"""The detectors that ship with Stressmap."""
