"""What the tabs share. Every string given to these is plain text, and is shown as it was typed."""

from equilibrium.dashboard.widgets.blocks import (
    download,
    show_blocks,
    show_cards,
    show_chart,
    show_table,
)
from equilibrium.dashboard.widgets.progress import converging, progress_bar
from equilibrium.dashboard.widgets.text import (
    caption,
    heading,
    message,
    paragraph,
    plain,
    show_faults,
    show_notes,
    showing_faults,
)
from equilibrium.dashboard.widgets.upload import Upload, upload, uploads

__all__ = [
    "Upload", "caption", "converging", "download", "heading", "message", "paragraph",
    "plain", "progress_bar", "show_blocks", "show_cards", "show_chart", "show_faults", "show_notes",
    "show_table", "showing_faults", "upload", "uploads",
]  # fmt: skip
