"""A run without a paper, declared as a paper with one unnumbered table."""

import logging

import yaml

from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.methods import OWN
from chromarank.catalogue.yaml_limits import check_text
from chromarank.errors import InputError, unknown
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.paper import Paper, TableSpec
from chromarank.reproduce.planning.selection import matching


def with_method_changes(request: Request) -> Request:
    """`method.c=50` is another way to write `+parameters.wtnn.c=50`."""
    name, changes = request.choices["method"], request.parameters
    defaults = request.library.read("method", name)
    typed = {
        key: value for key, value in request.parameters_of("method").items() if (key, value) not in defaults.items()
    }
    if twice := {*_typed_parameters(request, "method")} & {*changes.get(name, {})}:
        key = min(twice)
        raise InputError(f"method.{key} and parameters.{name}.{key} are the same parameter; give one of them")
    merged = changes | {name: typed | changes.get(name, {})}
    return request.model_copy(update={"parameters": merged}) if typed else request


def implied_paper(request: Request) -> Paper:
    degradation, conditions = _conditions(request)
    starts_clean = Degradation.named(degradation["name"], request.library).about.needs == "clean"
    if starts_clean and request.parameters_of("dataset").get("noisy"):
        logging.getLogger(__name__).warning(
            "dataset.noisy is not used, as degradation=%s degrades the references. To restore those pictures, give "
            "degradation=real, and degradation.kernel if they are blurred.",
            degradation["name"],
        )
    shared = {
        "degradation": degradation,
        "conditions": conditions,
        "methods": _methods(request),
        "metrics": [*request.metrics, "seconds"],
        "own": True,
    }
    parts = [TableSpec.model_validate(shared | {"dataset": dataset}) for dataset in _datasets(request)]
    return Paper.model_construct(tables={"": parts})


def _listed(request: Request, group: str, typed: list[str] | None, others: tuple[str, ...] = ()) -> list[str]:
    """What `methods` or `datasets` lists, after the one that `method` or `dataset` chooses."""
    names = matching(typed or [], [*request.library.names(group), *others], group)
    chosen = [request.choices[group]] if typed is None or request.overrode(group) else []
    return list(dict.fromkeys([*chosen, *names]))


def _typed_parameters(request: Request, group: str) -> list[str]:
    """The parameters that are typed for the chosen method, data set or degradation."""
    keys = (line.lstrip("+").partition("=")[0].split(".") for line in request.overrides)
    return [key[1] for key in keys if key[0] == group and key[1:]]


def _methods(request: Request) -> list[str]:
    """The user's methods take the place of `own`, or of the default method, or else stand after the others."""
    methods, own = _listed(request, "method", request.methods, tuple(request.own)), list(request.own)
    if OWN in methods and own:
        return list(dict.fromkeys(name for each in methods for name in (own if each == OWN else [each])))
    is_chosen = request.methods is not None or request.overrode("method") or _typed_parameters(request, "method")
    return own if own and not is_chosen else list(dict.fromkeys([*methods, *own]))


def _datasets(request: Request) -> list[Parameters]:
    names, chosen = _listed(request, "dataset", request.datasets), request.choices["dataset"]
    if chosen not in names and _typed_parameters(request, "dataset"):
        raise InputError("dataset.NAME changes the data set that dataset= chooses, so choose one")
    return [{"name": name} | (request.parameters_of("dataset") if name == chosen else {}) for name in names]


def _conditions(request: Request) -> tuple[Parameters, list[Parameters]]:
    """The degradation, and its parameters under each condition. Conditions alone may tell which it is."""
    library, chosen = request.library, request.choices["degradation"]
    words = [_parsed_condition(condition) for condition in request.conditions or [""]]
    names = [chosen] if request.overrode("degradation") else [chosen, *library.names("degradation")]
    for name in names:
        degradation = Degradation.named(name, library)
        keys = {key: key for key in degradation.parameters} | degradation.about.condition  # by a condition's words
        # A condition may be the bare name of its degradation, as `real` is, which sets no parameter.
        plain = [{word: value for word, value in each.items() if (word, value) != (name, None)} for each in words]
        if all(each.keys() <= keys.keys() for each in plain):
            conditions = [{keys[word]: value for word, value in each.items()} for each in plain]
            for key in _typed_parameters(request, "degradation"):
                if name != chosen:
                    raise InputError(f"these conditions are of another degradation, so add degradation={name}")
                if all(key in each for each in conditions):
                    raise InputError(f"the conditions set {key}, so degradation.{key} would have no effect")
            return {"name": name} | (request.parameters_of("degradation") if name == chosen else {}), conditions
    example = Degradation.named(chosen, library).condition
    raise unknown(
        f"condition for the degradation {chosen}", ",".join(request.conditions or []), [f"the form {example}"]
    )


def _parsed_condition(condition: str) -> Parameters:
    """`blur=motion;sigma=40/20/30` as values."""
    found = {}
    for word, _, text in (part.partition("=") for part in filter(None, condition.split(";"))):
        try:
            check_text(text, "a condition")
            items = [yaml.safe_load(item) for item in text.split("/")]
        except yaml.YAMLError:
            items = [text.strip()]
        numbers = all(isinstance(item, int | float) for item in items)
        several = items if numbers else text.strip()  # levels are a list, and a path stays text
        found[word.strip().lower()] = items[0] if len(items) == 1 else several
    return found
