# The FPGA core on a real bench: late light, a detector with memory, and a phase that wanders.
#   ppmrx emulate THIS_FILE -o rehearsal.yaml
# and then, in another terminal:
#   ppmrx calibrate rehearsal.yaml -o measured.yaml
#   ppmrx run measured.yaml --symbols 5000 -o fpga-run
# For a board, drop `drift` and `emulator`, and set fpga.address to its serial port.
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
