# Feedback inside the slot. Each change of displacement loses some light, so more slices
# eventually do worse; `ppmrx sweep` shows the best number.
version: 1
signal:
  order: 4
  photons: 2.0
receiver:
  slices: 4
  blanking: 0.5%         # of a slot, each time the modulator settles
sweep:
  vary:
    receiver.slices: [1, 2, 3, 4, 6, 8, 12, 16, 24, 32]
