"""What `init`, `check` and `import` print."""

from tocsin_host.project.draft import Draft
from tocsin_host.wording.terminal import say


def conclude(draft: Draft) -> None:
    """Print the notes, and raise the problems."""
    for note in draft.report.notes:
        say(f"Note: {note}")
    draft.report.refuse()
