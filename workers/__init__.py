"""The Celery app, its tasks and the wire format. Not public: see `pharmsched`."""
