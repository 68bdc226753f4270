"""What investigators find when they go and look (G. Lee 2022, section 5.4.3)."""
