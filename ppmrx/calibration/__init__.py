"""Fitting a bench to its counts. Read the files in this order.

`measurement` does all that needs the link. It has `scan` choose among `targets`, from first values
by `guess`, and `logbook` keep the `counts`. `sensitivity` tells it how many the dark counts need.
On a link that times clicks, `core_timing` and `delays` add the detector's memory and the light's
delays.

`model` says what those counts should be. It rests on `drift_filter` for the phase and the bias,
and on `moments` for a detector with memory. `likelihood` compares the two, `solver` finds the best
values, `walks` the speed of the drift, and `fit` decides which parts of the model are needed.

`verdict` tests the fit, `share` tells what a lock will need, `findings` puts the values in the
config's terms, `picture` draws them, and `result` joins these. `run_fit` fits the same equation
to a run's own counts.

A *count window* is one setting of the modulator and one count; its *gate* is the part of it in
which the counter counts. A *probe* is steady light for some windows. The *link* is the hardware or
its simulation, and an *exchange* is the time that one call to it costs by itself.
"""
