"""The analyses that `init` drafts: the best that the data allow, each tried on those data first."""
