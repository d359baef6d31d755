"""A process that imports the libraries while the command plans, so that workers forked from it start at once.

Only the command line starts one, since each such worker imports the main module again.
"""

import atexit
import gc
import io
import os
import signal
import sys
from contextlib import suppress
from multiprocessing import forkserver, resource_tracker, util

# Not this package, as the server does not have this process's search path, and might find another copy.
_LIBRARIES = "joblib hydra pydantic.main tifffile PIL.Image scipy.linalg scipy.fft scipy.ndimage scipy.sparse numba"


def start_fork_server() -> None:
    """From now on, joblib's processes are forked from it. Elsewhere than on Linux, the libraries do not bear that."""
    if sys.platform != "linux":
        return
    forkserver.set_forkserver_preload(_LIBRARIES.split())
    resource_tracker.ensure_running()  # first, as it unblocks the signal
    environment, blocked = dict(os.environ), signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # or each worker would start a thread for each core
    try:
        forkserver.ensure_running()  # it inherits the block, and so leaves Ctrl-C to this process
    except OSError:  # the temporary folder cannot hold its socket
        return
    finally:
        os.environ.pop("OPENBLAS_NUM_THREADS")
        os.environ.update(environment)
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    from joblib.externals.loky.backend.context import set_start_method

    set_start_method("forkserver", force=True)


def act_as_if_new() -> None:
    """A forked worker shares the server's random state, and would end without cleaning up after a user's code."""
    from numpy import random

    random.seed()
    util.Finalize(None, _clean_up, exitpriority=0)


def _clean_up() -> None:
    for each in gc.get_objects():
        if issubclass(type(each), io.TextIOWrapper | io.BufferedWriter):
            with suppress(OSError, ValueError):  # it is closed
                each.flush()
    atexit._run_exitfuncs()
