"""One module for each rule, with `run(task)`: files in, files out, and the work left to the rest of the package."""
