"""What is known of when participants were calm or stressed."""
