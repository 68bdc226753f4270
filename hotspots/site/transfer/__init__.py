"""Import and export whole studies: backups, study folders and the demo."""
