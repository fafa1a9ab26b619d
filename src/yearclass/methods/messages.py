"""What an analysis has to say, by how much it matters."""


class Messages:
    def __init__(self) -> None:
        self.alerts: list[str] = []  # what could change the advice, with what to do; these lead the warnings
        self.warnings: list[str] = []  # what could make a number mislead
        self.notes: list[str] = []  # what was assumed
