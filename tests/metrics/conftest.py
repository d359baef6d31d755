import functools
import pkgutil
from importlib import resources

import pytest
import yaml


@pytest.fixture(scope="session")
def variants():
    """Every variant that the configs declare, as a function of two images."""
    declared = {}
    for file in resources.files("chromarank").joinpath("conf/metric").iterdir():
        declared |= yaml.safe_load(file.read_bytes())["variants"]
    return {
        name: functools.partial(pkgutil.resolve_name(variant["function"]), **variant.get("arguments", {}))
        for name, variant in declared.items()
        if "requires" not in variant  # those are tested beside the package that they need
    }
