"""What a run reads: its settings, the windows, and the sample that is prepared from them."""
