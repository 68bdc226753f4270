"""The pulse wave (PPG): heart rate, single beats and breathing rate."""
