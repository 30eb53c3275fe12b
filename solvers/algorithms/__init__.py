"""One module for each improving method, the rollout, and the registry that names the methods.

"The paper" is Pacciarelli, Meloni and Pranzo, RT-DIA-129-2008.
"""
