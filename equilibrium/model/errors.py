"""The one error that bad input raises."""


class InputError(ValueError):
    """Bad input. Each of `faults` is a sentence that names the place and the cure."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)
