"""Recordings of wristbands and other skin sensors, a module for each format."""
