"""Inputs, the cluster, planning, reports and the command line. Only `api` is public, as `pharmsched`."""
