"""The degraded inputs without loss, for a method that runs elsewhere."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.io

from chromarank.errors import InputError, NotApplicableError
from chromarank.reporting.files import write_csv
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.running.inputs import Inputs
from chromarank.runtime.console import messages
from chromarank.storage.digest import as_text
from chromarank.storage.locations import FORMAT_VERSION

_INDEX = ["name", "dataset", "image", "condition", "seed", "sigma", "checksum"]


def export_inputs(plan: Plan, folder: Path) -> int:
    """Write each input that a user's method would get, and return their number.

    NAME.npy has the image, NAME.npz has what a method may know of it, and NAME.mat has both.
    """
    grids = [grid for each in plan.experiments if each.trials for grid in each.grids if grid.takes_own]
    inputs, rows = Inputs(plan), []
    for stem, case in sorted({case.stem: case for grid in grids for case in grid.cases}.items()):
        try:
            given = inputs(case)
        except NotApplicableError as error:
            messages.print(f"Left out {stem}: {error}")
            continue
        observation = given.observation
        known: dict[str, Any] = {"sigma": observation.sigma, "kernel": observation.kernel, "mask": observation.mask}
        known = {name: value for name, value in known.items() if value is not None} | dict(observation.facts)
        if observation.operator:
            known["result_shape"] = observation.picture.shape
        known["format_version"] = FORMAT_VERSION
        np.save(folder / f"{stem}.npy", observation.image)
        np.savez(folder / f"{stem}.npz", **known)
        scipy.io.savemat(folder / f"{stem}.mat", {"image": observation.image, **known})
        sigma = as_text(observation.sigma.tolist())
        rows.append((stem, case.dataset, case.image, case.condition, case.seed, sigma, given.facts.degraded))
    if not rows:
        raise InputError("there is no input to export")
    write_csv(folder / "index.csv", pd.DataFrame(rows, columns=_INDEX))
    return len(rows)
