"""The study file: what it may hold, how it is read and checked, and how `init` proposes one."""
