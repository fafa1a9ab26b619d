"""What the workflow is made of: the jobs of a study, what its rules are given, and what surrounds their scripts."""
