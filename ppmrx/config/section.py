"""The base of every config section."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ConfigDict, model_validator

from ppmrx.config.values import plain_name
from ppmrx.support.text import quoted

_ALWAYS_SHOWN = {"signal", "order", "photons", "receiver", "kind"}


class BadKeyError(ValueError):
    """A section's validator blames one key, given relative to the section, with dots."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key} {problem}")
        self.key = key
        self.problem = problem


class UnknownKeyError(BadKeyError):
    """A key that the section does not have."""

    def __init__(self, key: str, known: list[str]) -> None:
        super().__init__(key, "is not a known key")
        self.known = known


class Section(BaseModel):
    """An immutable group of keys. Letter case is free and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        """Leave the defaults out of the repr."""
        for key, field in type(self).model_fields.items():
            value = getattr(self, key)
            if key in _ALWAYS_SHOWN or value != field.get_default(call_default_factory=True):
                yield key, value

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if given is None or given == "":
            return {}
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping):
            known = ", ".join(cls.model_fields)
            raise ValueError(f"must hold `key: value` lines ({known}), got {quoted(given)}")
        values = {}
        for spelling, value in given.items():
            key = plain_name(str(spelling))
            if key not in cls.model_fields:
                raise UnknownKeyError(key, list(cls.model_fields))
            if key in values:
                raise BadKeyError(key, "is given twice")
            if isinstance(value, str) and not value:
                if not _holds_keys(cls.model_fields[key].annotation):
                    raise BadKeyError(key, "has no value; give one, or leave the key out")
                value = {}
            values[key] = value
        return values


def _holds_keys(annotation: Any) -> bool:
    kind = get_origin(annotation) or annotation
    if isinstance(kind, type) and issubclass(kind, Section | dict):
        return True
    return any(map(_holds_keys, get_args(annotation)))
