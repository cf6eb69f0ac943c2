"""Optional dependencies."""

from importlib.util import find_spec

from ppmrx.errors import InputError


def require_extra(extra: str, module: str) -> None:
    """Refuse, in one line that says how to install it, if an extra's module is absent."""
    if find_spec(module) is None:
        raise InputError(
            f'this needs the {extra} extra: in the ppmrx checkout, run pip install ".[{extra}]"'
        )
