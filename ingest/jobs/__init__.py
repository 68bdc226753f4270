"""Background jobs. The database records what is pending; Redis only notifies the workers."""
