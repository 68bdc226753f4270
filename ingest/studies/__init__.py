"""Studies, their members and their participants, and what all of a study's pages share. Start at `access`."""
