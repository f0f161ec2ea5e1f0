"""How the library tells its caller about long work, without printing."""


class Progress:
    """Ignores everything. The command line subclasses it to draw bars on standard error."""

    def begin(self, task: str, total: float) -> None:
        """A task of `total` units starts, and ends the one before."""

    def advance(self, units: float = 1) -> None:
        """`units` more of the current task are done."""

    def note(self, message: str) -> None:
        """Something the user should know."""

    def warn(self, message: str) -> None:
        """Something the user should probably act on."""


SILENT = Progress()
