"""Reads the TOML files that people write, and explains their mistakes."""

import tomllib
import types
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from daq.errors import InputError, suggestion


class Form(BaseModel):
    """A table of keys that a person fills in. An unknown key is an error, never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


F = TypeVar("F", bound=BaseModel)


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path} is not valid TOML: {error}. Text and units go in quotes: height = "20 mm".'
        ) from None


def validate(form: type[F], values: Mapping[str, Any], source: str, under: str = "") -> F:
    """The filled-in form, or an InputError that names the source, the key and the mend."""
    try:
        return form.model_validate(values)
    except ValidationError as error:
        # A misspelt key also leaves a required one missing; the misspelling is the cause.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        key = key_text([under, *first["loc"]] if under else first["loc"])
        where = f"{source}, {key}" if key else source
        raise InputError(f"{where}: {_explain(form, first)}") from None


def key_text(location: Sequence[int | str]) -> str:
    """A key's place as people count it: trial[1].wet is in the first trial."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in location).lstrip(".")


def _explain(form: type[BaseModel], error: ErrorDetails) -> str:
    if error["type"] == "extra_forbidden":
        known = _keys_at(form, error["loc"][:-1])
        return f"this key is not known. {suggestion(str(error['loc'][-1]), known)}"
    if error["type"] == "missing":
        return "this key is missing. Add it."
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    return f"{error['msg'].replace('Input should', 'this should')}, not {error['input']!r:.60}."


def _keys_at(kind: Any, location: Sequence[int | str]) -> list[str]:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType, Annotated):
        return [key for each in arguments for key in _keys_at(each, location)]
    if origin in (list, tuple, dict) and location:
        return _keys_at(arguments[-1 if origin is dict else 0], location[1:])
    if origin is None and isinstance(kind, type) and issubclass(kind, BaseModel):
        fields = {field.alias or name: field for name, field in kind.model_fields.items()}
        if not location:
            return list(fields)
        if (field := fields.get(str(location[0]))) is not None:
            return _keys_at(field.annotation, location[1:])
    return []
