"""The JSON API. It calls the same functions as the HTML views, with the same role checks."""
