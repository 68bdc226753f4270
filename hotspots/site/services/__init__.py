"""The processes of an installation, and how they are started, shared and stopped."""
