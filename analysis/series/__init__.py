"""Filters and alignment for any sampled series: EDA, pulse or EEG."""
