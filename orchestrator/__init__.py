"""Inputs, the cluster, planning, reports and the command line. Only orchestrator.api is public."""
