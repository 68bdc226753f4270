"""What every reader needs: its input and output types, its errors and warnings, and decoding."""
