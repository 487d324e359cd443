"""One file for each step of the search, thin over the kernels. Private.

To add one, write its file, and give it a line in the scheduler's table of priors.
"""
