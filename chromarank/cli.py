"""The command line. Heavy imports wait until they are needed, so that `--help` answers at once."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence

from chromarank.catalogue.hydra_internals import parse_flags, through_hydra
from chromarank.errors import InputError

_ONLY_SHOWING = ("help", "hydra_help", "cfg", "info", "shell_completion")
_UNSUPPORTED = ("config_path", "config_name", "experimental_rerun")


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 if every trial ran or was skipped for a stated reason, 1 if one failed, and 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has Greek letters
    if owns_process := arguments is None:
        gc.set_threshold(50_000)  # the imports make many objects, and looking among them for garbage finds none
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        status = _dispatch(parse_flags(arguments), arguments, owns_process=owns_process)
    except InputError as error:
        if os.environ.get("HYDRA_FULL_ERROR") == "1":
            raise
        print("error:", " ".join(str(error).split()), file=sys.stderr)
        status = 2
    except KeyboardInterrupt:
        print("Interrupted. Finished trials are kept: run the same command to continue.", file=sys.stderr)
        status = 130
    sys.exit(status)


def _dispatch(options: argparse.Namespace, arguments: list[str], *, owns_process: bool) -> int:
    if options.help:
        arguments = ["--help", *(["--config-dir", options.config_dir] if options.config_dir else [])]
    elif (options.cfg or options.info) and not options.multirun:
        from chromarank.reproduce.config.composing import compose
        from chromarank.reproduce.config.overrides import parsed

        compose(parsed(options.overrides), options.config_dir)  # which refuses bad input in one line
    if any(getattr(options, flag) for flag in _ONLY_SHOWING):
        through_hydra(print, arguments)
        return 0
    if any(getattr(options, flag) for flag in _UNSUPPORTED):
        raise InputError("the main config cannot be replaced; add your own YAML files with --config-dir")

    from chromarank.runtime.console import show_log

    show_log()
    if options.multirun:
        from chromarank.commands.sweep import run_sweep

        return run_sweep(options.overrides, options.config_dir)

    from chromarank.reproduce.config.composing import request_of
    from chromarank.runtime.fork_server import start_fork_server

    request = request_of(options.overrides, options.config_dir)
    is_much_to_do = request.own or (request.has_paper and not request.out.exists())  # a guess, as planning comes later
    if owns_process and is_much_to_do and request.threads > 1 and request.action in ("run", "report"):
        start_fork_server()

    from chromarank.commands.job import run_job

    if owns_process:
        gc.freeze()  # which spares the exit a search of all that has been imported
    return int(bool(run_job(request).failures))
