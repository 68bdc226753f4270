"""Background jobs. The database records what is pending; Redis only carries the news."""
