"""Settings, URL root, Celery app, the `stressmap` command and the embedded services."""
