"""The lock of the phase and the bias. `tracker` is the place to start reading."""
