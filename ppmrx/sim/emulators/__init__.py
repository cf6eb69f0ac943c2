"""Instruments that speak their real wire protocols, all coupled to one QuTiP bench.

They know the commands for timed counts and DC levels, and answer others as the instrument answers
an unknown one. There are no arbitrary waveforms, external triggers, multi-point scans, timestamps
or pulse heights, and no port mapper, locks or status bytes on the network. A detector with memory
takes at most a million photons in a gate. Over VXI-11 and HiSLIP, a command that discards an unread
reply queues error -410; over VXI-11, a read with nothing asked queues -420.

Each says what it is: its identity holds the word "emulated", and the SR400 answers `SS 6` with 1.
`bench.emulated` is true if any instrument says so, a plug-in included. The tests also drive the
emulators with PyMeasure's `Agilent33500` and with S-Fifteen's S15lib.
"""
