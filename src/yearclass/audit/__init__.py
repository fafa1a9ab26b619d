"""What each job used and made, and the commands that read that record: verify, diff and the history."""
