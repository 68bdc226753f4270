"""A run as files: for GIS programs, spreadsheets, GPS devices and council meetings."""
