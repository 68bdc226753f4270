"""Labels, and the labelled windows that learners take: as features, or as raw signals."""
