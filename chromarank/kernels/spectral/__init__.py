"""Singular value shrinkage of WIDTH small matrices at once, one in each lane."""
