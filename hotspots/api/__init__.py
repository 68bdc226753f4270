"""The JSON API. It calls the same functions as the pages, behind the same roles."""
