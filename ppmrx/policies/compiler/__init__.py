"""The compiler: a config in, the best table of its kind out."""

from ppmrx.policies.compiler.kinds import compile

__all__ = ["compile"]
