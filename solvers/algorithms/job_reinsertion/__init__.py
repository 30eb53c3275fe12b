"""Take a few jobs out of the alternative graph and insert them again, for a KPI that is a maximum.

Under hold times and blocking nearly every move of one operation closes a cycle, while a whole job can always be
inserted (Gröflin and Klinkert 2009; Pranzo and Pacciarelli 2016; Bürgy and Gröflin 2013).
"""

from solvers.algorithms.job_reinsertion.slice import applies, search

__all__ = ["applies", "search"]
