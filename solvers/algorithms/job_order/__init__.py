"""Searches on the order of the jobs. Each has its own way to turn an order into a plan.

A move of one operation cannot change a job's place in the flow of a plant, but a move in this order does.
"""
