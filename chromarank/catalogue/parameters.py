"""A method's parameters: checking the ones that a user changes, and choosing the `auto` ones from presets."""

import math
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from chromarank.catalogue.about import Preset
from chromarank.catalogue.declarations import Parameters
from chromarank.errors import InputError, unknown
from chromarank.imaging.observation import Observation

if TYPE_CHECKING:
    from chromarank.catalogue.methods import Method

AUTO = "auto"


def resolved(parameters: Parameters, presets: list[Preset], observation: Observation) -> Parameters:
    """Give each `auto` the value of the first preset that applies and has one."""
    applying = [preset.values for preset in presets if preset.when.holds(observation)]
    return {
        name: next((values[name] for values in applying if name in values), AUTO) if value == AUTO else value
        for name, value in parameters.items()
    }


def checked_change(method: "Method", name: str, value: Any) -> Any:
    """A user's value for one of the method's parameters, in the type of its default or of its presets."""
    if name not in method.defaults:
        raise unknown(f"parameter of {method.name}", name, method.defaults)
    example, about = method.defaults[name], method.about
    if name in about.denoisers or (type(value) is type(example) and value == example):
        return value
    if example == AUTO:
        example = next((preset.values[name] for preset in about.presets if name in preset.values), None)
        if isinstance(example, list) and isinstance(value, list | tuple) and value:  # presets differ in length
            example = example[:1] * len(value)
    whole = _wants_whole_numbers(method.arguments().get(name, ""), example)
    return _checked(f"{name} of {method.name}", value, example, whole, about.limits.get(name))


def _wants_whole_numbers(annotation: str, example: Any) -> bool:
    """By the function's annotation, since a YAML may well write a real default as 10. Failing that, by the example."""
    declared = re.findall(r"\b(?:int|float)\b", annotation)
    return "float" not in declared if declared else np.asarray(example).dtype.kind == "i"


def _checked(name: str, value: Any, example: Any, whole: bool, limits: tuple[float | None, float | None] | None) -> Any:
    """`value`, in the type of `example`. Without stated limits, what is positive in the example cannot be negative."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if example is None:
        return value
    if isinstance(example, list):
        if not isinstance(value, list | tuple) or len(value) != len(example):
            raise InputError(f"{name} must be a list of {len(example)} values like {example}, not {value!r}")
        return [_checked(name, item, like, whole, limits) for item, like in zip(value, example, strict=True)]
    if isinstance(example, bool | str):
        if type(value) is not type(example):
            kind = "true or false" if isinstance(example, bool) else f"a name like {example!r}"
            raise InputError(f"{name} must be {kind}, not {value!r}")
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}")
    if whole and value != int(value):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    least = 1 if whole and example > 0 else 0  # a count cannot be 0
    low, high = limits or (None if example < 0 else least, None)
    if (low is not None and value < low) or (high is not None and value > high):
        bounds = [f"{word} {bound:g}" for word, bound in (("at least", low), ("at most", high)) if bound is not None]
        raise InputError(f"{name} must be {' and '.join(bounds)}, not {value!r}")
    return int(value) if whole else float(value)
