"""Adaptive receivers for optical pulse-position modulation.

The public API is what `__init__.pyi` lists, and `ppmrx.drivers` for plug-ins. Each name is imported
on first use, so that `import ppmrx` and `ppmrx --help` load no numerical library.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
