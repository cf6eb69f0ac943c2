"""Real time only: the slot loop, pacing, and the links that it plays on."""
