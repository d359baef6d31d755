"""Keep a worker process from outliving the command that started it."""

import functools
import os
import threading
import time
from contextlib import suppress

import psutil

_SECONDS_BETWEEN_CHECKS = 0.25


@functools.cache
def end_with(parent: int) -> None:
    """End this process, and all that it has started, once the process with this id is gone, even by SIGKILL."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_SECONDS_BETWEEN_CHECKS)
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
