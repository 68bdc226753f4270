"""CSV and spreadsheet tables: find the header, and read numbers, dates and times."""
