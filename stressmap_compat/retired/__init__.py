"""Released functions and constants that Stressmap no longer uses. Programs reach them by their old names."""
