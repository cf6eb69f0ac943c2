# The FPGA core, simulated cycle by cycle against the optics below:
#   ppmrx emulate THIS_FILE -o core.yaml     (leave it running)
#   ppmrx run core.yaml --symbols 2000 -o core-run
# For a board, export with this config and set fpga.address to its serial port.
version: 1
signal:
  order: 4
  photons: 2.0         # inside the gate, since receiver.blanking is 0
  extinction_db: 35 dB
receiver:
  kind: displacement
  visibility: 99.5%
detector:
  efficiency: 80%
  dark_counts: 0.001
  dead_time: 0         # an ideal detector; the example drifting-fpga has a real one
modulator:
  v_pi: 2 V
  full_scale: 2.5
  v_min: -1 V
  v_max: 2 V
  dac_bits: 12
fpga:
  clock: 100 MHz
  pinout: spaced       # on a board, no output runs beside the detector's wire
  window: 16           # this and the next two in clock cycles
  blanking: 4
  guard: 20
  timeout: 20 s        # the simulated clock is a hundred times slower than the real one
