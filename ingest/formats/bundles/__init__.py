"""Several files at once: the parts of one export, copies, and dates that another file settles."""
