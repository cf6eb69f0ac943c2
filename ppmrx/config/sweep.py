"""The `sweep` section."""

from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from ppmrx.config.section import BadKeyError, Section
from ppmrx.config.values import MAX_SYMBOLS, choice, plain_name, rate_of_code, whole
from ppmrx.support.text import quoted

MAX_POINTS = 10_000
MEASURES = ("error", "bits", "codewords")


def _axis(given: object) -> tuple[str, ...]:
    """Keep an axis as text: only the key that it varies knows how to read its values."""
    values = given if isinstance(given, list | tuple | range | np.ndarray) else [given]
    if not 0 < len(values) <= MAX_POINTS or not all(isinstance(v, str | Real) for v in values):
        raise ValueError(
            f"must be a value, a range start:stop:points, or a list of 1 to {MAX_POINTS} of them, "
            f"got {quoted(given)}"
        )
    return tuple(map(str, values))


def _axes(given: object) -> dict[str, tuple[str, ...]]:
    if not isinstance(given, Mapping | None):
        raise ValueError(f"must hold `section.key: values` lines, got {quoted(given)}")
    axes = {}
    for key, values in (given or {}).items():
        name = plain_name(str(key))
        if isinstance(values, Mapping):
            # This is how an override arrives, so it replaces the dotted spelling.
            axes.update(_axes({f"{name}.{inner}": axis for inner, axis in values.items()}))
            continue
        try:
            axes[name] = _axis(values)
        except ValueError as error:
            raise BadKeyError(name, str(error)) from None
    return axes


_Axis = Annotated[tuple[str, ...], BeforeValidator(_axis)]
_Budget = Annotated[int, whole(1, MAX_SYMBOLS)]


class SweepConfig(Section):
    """The points of a sweep: every combination of its axes.

    Attributes:
        kinds: Receivers, one curve each.
        orders: Values of `signal.order`.
        photons: Values of `signal.photons`.
        vary: Values of any other numeric key, by its dotted name.
        symbols: Monte Carlo symbols for each point; None for predictions only.
        errors: Stop a point early once it has this many errors.
        plot: What the figure shows; by default the codewords if there is a code, and else what
            `receiver.objective` makes best.
        code_rate: Send codewords of this rate too; None for no code.
        codewords: How many for each point; None for the default.
    """

    kinds: _Axis | None = None
    orders: _Axis | None = None
    photons: _Axis | None = None
    vary: Annotated[dict[str, tuple[str, ...]], BeforeValidator(_axes)] = Field(default={})
    symbols: _Budget | None = None
    errors: _Budget | None = None
    plot: Annotated[Literal["error", "bits", "codewords"], choice(*MEASURES)] | None = None
    code_rate: Annotated[str, rate_of_code()] | None = None
    codewords: _Budget | None = None
