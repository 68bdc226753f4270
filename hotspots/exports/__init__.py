"""Export a run as a PDF report, or as files for GIS programs, spreadsheets and GPS devices."""
