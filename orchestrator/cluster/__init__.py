"""The embedded server and workers, and the dispatch of tasks."""
