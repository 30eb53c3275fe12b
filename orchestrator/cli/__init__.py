"""The pharmsched command, a thin layer on the API. Its modules import heavy code late, so that --help is instant."""
