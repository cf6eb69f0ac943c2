"""The lock of the phase and the bias. `tracker` is the place to start reading.

A *count window* is one setting of the modulator and one count; its *gate* is the part of it in
which the counter counts. A *probe* is steady light for some windows. The *link* is the hardware or
its simulation, and an *exchange* is the time that one call to it costs by itself.
"""
