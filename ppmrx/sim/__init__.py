"""The stand-in for hardware. Every probability here comes from QuTiP states and operators."""
