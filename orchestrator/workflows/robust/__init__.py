"""The robust plan: of the plans that the search finds, the one with the least expected lateness."""
