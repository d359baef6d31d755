"""Results go to standard output and messages to standard error. Names are never read as markup."""

import logging

from rich.console import Console

output = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
messages = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        messages.print(record.getMessage(), style="yellow" if record.levelno >= logging.WARNING else None)


def show_log() -> None:
    """Print the package's log above the progress bar."""
    logger = logging.getLogger("chromarank")
    logger.handlers, logger.propagate = [_Handler()], False
    logger.setLevel(logging.INFO)
    logging.getLogger("fontTools").setLevel(logging.WARNING)  # Hydra's log would list every glyph of each PDF
