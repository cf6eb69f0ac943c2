"""A menu: the measurements that a receiver may choose from in a count window."""

import re

import numpy as np
from numpy.typing import ArrayLike

from ppmrx.config.optics import MAX_MENU_SIZE, MAX_RESOLUTION
from ppmrx.errors import InputError
from ppmrx.support.tables import open_table
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import Floats, Integers, StrPath

_SUM_TOLERANCE = 1e-9


class Menu:
    """Outcome probabilities of each setting, as read-only arrays.

    Args:
        q0: Shape (settings, outcomes): probabilities in an empty slot. Rows sum to 1.
        q1: The same in the pulsed slot.
        settings: A number that names each row, or a pair of value and squeezing. By default
            the row's index.
    """

    def __init__(self, q0: ArrayLike, q1: ArrayLike, settings: ArrayLike | None = None) -> None:
        self.q0 = _probabilities("q0", q0)
        self.q1 = _probabilities("q1", q1)
        if self.q0.shape != self.q1.shape:
            raise InputError(f"q0 and q1 differ in shape: {self.q0.shape} and {self.q1.shape}")
        rows = len(self.q0)
        values = _numbers("settings", np.arange(rows) if settings is None else settings)
        if values.shape not in {(rows,), (rows, 2)}:
            raise InputError(f"settings must have one entry for each of {rows} rows of q0")
        self.settings = values if values.ndim == 2 else np.column_stack([values, np.zeros(rows)])
        self.settings.flags.writeable = False

    def __len__(self) -> int:
        return len(self.q0)

    def __repr__(self) -> str:
        return f"<Menu: {len(self):,} settings of {self.q0.shape[1]} outcomes>"

    def subset(self, rows: Integers) -> "Menu":
        """Return the menu of these rows."""
        return Menu(self.q0[rows], self.q1[rows], self.settings[rows])

    def nearest(self, value: float) -> int:
        """Return the row whose setting is closest to this value with no squeezing."""
        return int(np.argmin(np.abs(self.settings - [value, 0.0]).sum(axis=1)))


def read_menu(path: StrPath) -> Menu:
    """Read a CSV file with the columns `setting, q0_0, q0_1, ..., q1_0, q1_1, ...`."""
    rows: list[list[float]] = []
    with open_table(path, ("setting", "q0_0", "q0_1", "q1_0", "q1_1")) as table:
        given = [name for name in table.columns if re.fullmatch(r"q[01]_\d+", name)]
        outcomes = (len(given) + 1) // 2
        names = ["setting", *(f"q{pulse}_{z}" for pulse in (0, 1) for z in range(outcomes))]
        for cells in table.rows(names):
            if len(rows) == MAX_MENU_SIZE:
                raise table.error(f"a menu has at most {MAX_MENU_SIZE} settings")
            rows.append(list(map(table.number, cells, names)))
    if not rows:
        raise InputError(f"{path}: the menu has a header, but no rows")
    columns = np.array(rows)
    try:
        return Menu(columns[:, 1 : 1 + outcomes], columns[:, 1 + outcomes :], columns[:, 0])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _numbers(name: str, given: ArrayLike) -> Floats:
    try:
        array = np.asarray(given).astype(np.float64, order="C", casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of real numbers, got {quoted(given)}") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    array.flags.writeable = False
    return array


def _probabilities(name: str, given: ArrayLike) -> Floats:
    array = _numbers(name, given)
    if array.ndim != 2 or len(array) == 0 or not 2 <= array.shape[1] <= MAX_RESOLUTION + 1:
        raise InputError(
            f"{name} must have a row for each setting and 2 to {MAX_RESOLUTION + 1} outcomes "
            f"as columns, got the shape {array.shape}"
        )
    in_range = ((array >= 0) & (array <= 1 + _SUM_TOLERANCE)).all(axis=1)
    wrong = ~in_range | (np.abs(array.clip(0, 2).sum(axis=1) - 1) > _SUM_TOLERANCE)
    if wrong.any():
        row = int(np.argmax(wrong))
        raise InputError(
            f"row {row} of {name} must be probabilities that sum to 1, "
            f"got {quoted(array[row].tolist())}"
        )
    return array
