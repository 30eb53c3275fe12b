"""The planning board: a web server over a folder of plans. Its pages are in static/."""
