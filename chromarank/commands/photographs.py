"""`photos=`: which keys it takes, and with which method it cleans."""

from pathlib import Path

import pandas as pd

from chromarank.catalogue.methods import Method
from chromarank.errors import InputError
from chromarank.photographs.command import clean_photographs
from chromarank.reproduce.config.request import Request

_KEYS = ("photos", "out", "strength", "method", "threads", "backend")
_IMPLIED = ("degradation=real", "action=run")


def clean(photos: Path, request: Request) -> pd.DataFrame:
    """A row for each file."""
    keys = [line.partition("=")[0].lstrip("+~") for line in request.overrides if line not in _IMPLIED]
    if idle := [key for key in keys if key.partition(".")[0] not in _KEYS] + ["own"] * bool(request.own):
        raise InputError(f"{idle[0]} has no meaning with photos=, which takes {', '.join(_KEYS[1:])} and method.NAME")
    if request.choices["method"] == "own":
        raise InputError("photos= takes a method of your own once it has a YAML file; see docs/own-method.md")
    method = Method.named(request.choices["method"], request.library).changed(request.parameters_of("method"))
    outcomes = clean_photographs(photos, request.out, method, request.strength)
    rows = [
        (each.name, each.status, each.reason, str(request.out / each.record.name) if each.record else "")
        for each in outcomes
    ]
    return pd.DataFrame(rows, columns=["image", "status", "reason", "result"])
