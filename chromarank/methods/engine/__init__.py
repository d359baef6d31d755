"""What the patch methods share: block matching, the group pass and singular value shrinkage."""
