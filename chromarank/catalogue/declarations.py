"""YAML as typed objects. Pydantic does the checking; here its errors become one line that says what to write."""

import logging
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_serializer, model_validator
from pydantic_core import PydanticCustomError

from chromarank.errors import InputError, unknown

Parameters = dict[str, Any]  # a function's keyword arguments, whose types only the function knows
Model = TypeVar("Model", bound=BaseModel)

_MUST_BE = {
    "string": "text",
    "dict": "a mapping of the form `key: value`",
    "model": "a mapping of the form `key: value`",
    "list": "a list",
    "tuple": "a list",
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
}
_BOUNDS = {"ge": "{:g} or more", "gt": "above {:g}", "le": "at most {:g}"}


def as_list(value: object) -> object:
    return value if value is None or isinstance(value, list) else [value]


def _no_boolean(value: object) -> object:
    """Pydantic would take true for 1. As text, it is refused."""
    return str(value).lower() if isinstance(value, bool) else value


Names = Annotated[list[str], BeforeValidator(as_list)]  # one name, or several
Count = Annotated[int, BeforeValidator(_no_boolean), Field(ge=1)]
Natural = Annotated[int, BeforeValidator(_no_boolean), Field(ge=0)]
Border = Natural | Annotated[str, Field(strict=True, pattern=r"^[A-Za-z_]")]  # pixels, or the parameter that gives them


class Declaration(BaseModel):
    """A mapping whose keys are the fields. A misspelt key is an error, and not a different experiment."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, arbitrary_types_allowed=True, defer_build=True)

    shorthand: ClassVar[str | None] = None  # the field that a bare name stands for
    others: ClassVar[str | None] = None  # the field that gathers all other keys

    @model_validator(mode="before")
    @classmethod
    def _sorted_into_fields(cls, data: Any) -> Any:
        if isinstance(data, str | int) and cls.shorthand:
            return {cls.shorthand: data}
        if not isinstance(data, dict):
            return data
        fields = {name: field for name, field in cls.model_fields.items() if name != cls.others}
        rest = {key: value for key, value in data.items() if key not in fields}
        if not cls.others:
            for key in rest:
                cls.on_unknown(str(key))
        # A null is the same as no key, unless null is what the field has by default.
        known = {k: v for k, v in data.items() if k in fields and (v is not None or fields[k].default is None)}
        return known | ({cls.others: rest} if cls.others else {})

    @model_serializer(mode="wrap")
    def _as_declared(self, dump: Any) -> Any:
        """The gathered keys stand beside the fields again, so that a dump parses to the same declaration."""
        fields = dump(self)
        return fields.pop(self.others, {}) | fields

    @classmethod
    def on_unknown(cls, key: str) -> None:
        raise PydanticCustomError("unknown_key", "{key}", {"key": key, "valid": list(cls.model_fields)})


class Description(Declaration):
    """A part of `about`, where users keep notes of their own too. So an unknown key is only pointed out."""

    _reported: ClassVar[set[str]] = set()

    @classmethod
    def on_unknown(cls, key: str) -> None:
        if key not in cls._reported:
            cls._reported.add(key)
            logging.getLogger(__name__).warning("Ignored: %s", unknown("key under `about`", key, cls.model_fields))


def parse(model: type[Model], data: object, where: str) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as errors:
        raise _in_words(errors.errors()[0], where) from None


def _in_words(error: Mapping[str, Any], where: str) -> InputError:
    kind, context, given = error["type"], error.get("ctx", {}), error["input"]
    # Besides keys, a location has the places in lists and the names of a union's members.
    key = ".".join(step for step in error["loc"] if isinstance(step, str) and "[" not in step)
    place = " of ".join(filter(None, [key and f"`{key}`", where]))
    if isinstance(context.get("error"), InputError):
        return InputError(str(context["error"]))
    if kind == "unknown_key":
        return unknown(f"key of {place}", context["key"], context["valid"])
    if kind == "literal_error":
        return unknown(place, given, context["expected"].replace(" or ", ", ").replace("'", "").split(", "))
    if kind == "missing" or (kind == "too_short" and not given):
        return InputError(f"{where} needs `{key}`")
    bound = next((words.format(context[name]) for name, words in _BOUNDS.items() if name in context), None)
    if wanted := bound or _MUST_BE.get(kind.partition("_")[0]):
        return InputError(f"{place} must be {wanted}, not {given!r}")
    return InputError(f"{place} {context['error']}" if "error" in context else f"{place}: {error['msg']}")
