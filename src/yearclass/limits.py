"""Sizes past which input is refused at once. Each is far above real use."""

MAX_YEARS = 200
MAX_AGES = 100
MAX_FILE_BYTES = 50_000_000
MAX_STUDY_BYTES = 500_000
MAX_REPLICATES = 10_000_000
