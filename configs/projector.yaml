# The paper's best receiver: an ideal projective measurement in every slot.
version: 1
signal:
  order: 8
  photons: 2.0
receiver:
  kind: projector
