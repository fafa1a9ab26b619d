"""`python -m yearclass`, for where the command is not on the path."""

from yearclass.cli import main

main()
