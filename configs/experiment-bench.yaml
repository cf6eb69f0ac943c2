# A drifting bench with an attenuator, on which ppmrx measures error against photon number:
#   ppmrx emulate THIS_FILE -o bench.yaml
# and then, in another terminal:
#   ppmrx calibrate bench.yaml -o calibrated.yaml
#   ppmrx measure calibrated.yaml --kinds displacement,direct --photons 1:3:3 --symbols 1000 -o out
# For real instruments, add their addresses, drop `drift`, and skip the first command.
version: 1
signal:
  order: 4
  photons: 1.5
  extinction_db: 30 dB
receiver:
  kind: displacement
  visibility: 99.5%
detector:
  efficiency: 80%
  dark_counts: 0.005       # in one gate
modulator:
  transfer: mach_zehnder
  v_pi: 3.2 V
  v_null: 150 mV
  full_scale: 2.2
  v_min: -4 V
  v_max: 4 V
  dac_bits: 12
  v_park: 150 mV           # dark, so that the detector rests between runs
phase_shifter:
  v_pi: 2 V
  v_min: -3 V              # one and a half fringes
  v_max: 3 V
  dac_bits: 12
  v_park: 0 V
attenuator:                # in the signal arm; its curve is found by counting
  v_min: 0 V
  v_max: 5 V
  v_park: 5 V              # dark
  settling: 2 ms           # a real one may need far longer
tracking:
  share: 10%               # of the count windows go to probes
bench:
  counter:
    driver: 53230a
    gate: 10 us            # short, so that the rehearsal is quick
  modulator:
    driver: 33500b
    channel: 1
    load: high_z
  transmitter:             # with no address, it is on the modulator's generator
    channel: 2
    v_pulse: 2.5 V
    v_empty: 0 V
  phase_shifter:           # a second generator
    driver: 33500b
    channel: 1
    load: high_z
  attenuator:              # a third
    driver: 33500b
    channel: 1
    load: high_z
drift:                     # the truth for the emulators; the tracker never reads it
  phase: 2 rad
  phase_walk: 3 mrad       # in each count window
  bias_walk: 0.3 mV
