"""A place's page, on screen and in the report, and the follow-up of its repair."""
