"""What reaches across a whole study when its data must go: withdrawals and privacy zones."""
