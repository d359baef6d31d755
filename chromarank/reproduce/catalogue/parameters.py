"""A method's parameters: checking the ones that a user changes, and choosing the `auto` ones from presets."""

import inspect
import math
import re
from typing import Any, get_args

import numpy as np

from chromarank.core.arrays import Array
from chromarank.core.errors import InputError
from chromarank.core.observation import Observation
from chromarank.reproduce.catalogue.library import Node

AUTO = "auto"


def overall_level(sigma: Array) -> float:
    """The root mean square of the channels' noise levels."""
    return float(sigma[0] if np.ptp(sigma) == 0 else np.sqrt(np.mean(sigma**2)))


def resolved(parameters: Node, presets: list[Node], observation: Observation) -> Node:
    """Give each `auto` the value of the first preset that applies and has one."""
    applying = [preset for preset in presets if _applies(preset.get("when", {}), observation)]
    return {
        name: next((preset[name] for preset in applying if name in preset), AUTO) if value == AUTO else value
        for name, value in parameters.items()
    }


def _applies(when: Node, observation: Observation) -> bool:
    if overall_level(observation.sigma) > when.get("sigma_up_to", math.inf) + 1e-6:
        return False
    facts: Node = {"colour": observation.image.ndim == 3, "degradation": observation.degradation}
    if "kernel" in when:
        from chromarank.datasets.kernels import kernel_name

        facts["kernel"] = None if observation.kernel is None else kernel_name(observation.kernel)
    return all(fact in np.atleast_1d(when[key]).tolist() for key, fact in facts.items() if key in when)


def fits_any(unless: Node, observation: Observation) -> bool:
    """Whether the observation has one of the degradations, kernels or noise levels that a `warn_unless` names."""
    levels = unless.get("sigma", [])
    sigmas = levels if all(isinstance(each, list) for each in levels) else [levels]
    fits = [_applies({key: unless[key]}, observation) for key in ("degradation", "kernel") if key in unless]
    fits += [len(each) in (1, observation.sigma.size) and np.allclose(each, observation.sigma) for each in sigmas]
    return any(fits) if fits else "parameters" in unless


def wants_whole_numbers(signature: dict[str, inspect.Parameter], name: str, example: Any) -> bool:
    """By the function's annotation, since a YAML may well write a real default as 10. Failing that, by the example."""
    annotations = {key: each.annotation for key, each in signature.items()}
    for each in signature.values():
        if each.kind is each.VAR_KEYWORD:  # **loop: Unpack[Loop]
            for bundle in get_args(each.annotation):
                annotations |= getattr(bundle, "__annotations__", {})
    declared = re.findall(r"\b(?:int|float)\b", str(annotations.get(name)))
    return "float" not in declared if declared else np.asarray(example).dtype.kind == "i"


def checked(name: str, value: Any, example: Any, whole: bool, limits: list[float | None] | None) -> Any:
    """`value`, in the type of `example`. Without stated limits, what is positive in the example cannot be negative."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if example is None:
        return value
    if isinstance(example, list):
        if not isinstance(value, list | tuple) or len(value) != len(example):
            raise InputError(f"{name} must be a list of {len(example)} values like {example}, not {value!r}")
        return [checked(name, item, like, whole, limits) for item, like in zip(value, example, strict=True)]
    if isinstance(example, bool | str):
        if type(value) is not type(example):
            kind = "true or false" if isinstance(example, bool) else f"a name like {example!r}"
            raise InputError(f"{name} must be {kind}, not {value!r}")
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}")
    if whole and value != int(value):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    low, high = limits or (None if example < 0 else int(whole and example > 0), None)
    if (low is not None and value < low) or (high is not None and value > high):
        bounds = [f"{word} {bound:g}" for word, bound in (("at least", low), ("at most", high)) if bound is not None]
        raise InputError(f"{name} must be {' and '.join(bounds)}, not {value!r}")
    return int(value) if whole else float(value)
