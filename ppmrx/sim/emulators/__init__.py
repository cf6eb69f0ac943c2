"""Instruments that speak their real wire protocols, all coupled to one QuTiP bench."""
