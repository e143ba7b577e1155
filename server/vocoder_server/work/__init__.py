"""What runs in a worker process. The service itself imports nothing from here."""
