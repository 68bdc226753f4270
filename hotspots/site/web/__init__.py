"""Middleware, date formats and the health check."""
