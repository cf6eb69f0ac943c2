# The example drifting-fpga with an attenuator, to measure error against photon number:
#   ppmrx emulate THIS_FILE -o core.yaml
# and then, in another terminal:
#   ppmrx calibrate core.yaml -o calibrated.yaml
#   ppmrx measure calibrated.yaml --kinds displacement,direct --photons 1:3:3 --symbols 1000 -o out
# For a board, drop `drift` and `emulator`, and set fpga.address and bench.attenuator.address.
version: 1
signal:
  order: 4
  photons: 2.5             # in a whole slot, its blanking included
  extinction_db: 35 dB
  slot_length: 400 ns
  guard: 400 ns
receiver:
  kind: displacement
  visibility: 99.5%
  blanking: 80 ns          # enough for an AD9767; calibrate lengthens it for the rest of the delay
detector:
  efficiency: 80%
  dark_counts: 0.001
  dead_time: 45 ns
  afterpulsing: 2%
  afterpulse_time: 60 ns
modulator:
  v_pi: 2 V
  full_scale: 2.5
  v_min: -1 V
  v_max: 2 V
  dac_bits: 12
phase_shifter:
  v_pi: 2 V
  v_min: -3 V
  v_max: 3 V
  dac_bits: 12
attenuator:                # in the signal arm; its curve is found by counting
  v_min: 0 V
  v_max: 5 V
  v_park: 5 V              # dark
  settling: 2 ms           # a real one may need far longer
bench:                     # beside an FPGA, the attenuator is the only instrument
  attenuator:
    driver: 33500b
    channel: 1
    load: high_z
fpga:
  clock: 100 MHz           # its cycles follow from the times above
  pinout: spaced           # on a board, no output runs beside the detector's wire
  timeout: 20 s            # the emulated clock is a hundred times slower than the real one
drift:                     # this and the next section are the emulator's truth; nothing else reads it
  phase: 2 rad
  phase_walk: 0.3 mrad     # in each count window
emulator:
  code_delay: 70 ns
  settling: 5 ns
  transmit_delay: 130 ns
