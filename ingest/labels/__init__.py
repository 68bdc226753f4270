"""Labels: the spans in which participants are known to have been calm or stressed."""
