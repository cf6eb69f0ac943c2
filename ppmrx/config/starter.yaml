# A ppmrx config. The values shown are the defaults, so any line may be left out.
# Try:  ppmrx validate THIS_FILE
version: 1

signal:
  order: 16              # slots in a symbol, M: 2 to 4096
  photons: 2.0           # mean photons in the pulse, at the receiver's input
  background: 0.0        # mean background photons per slot
  extinction_db: null    # pulse over empty slot, such as 30 dB; null is infinite
  slot_length: null      # such as 10 us; needed to give a rate in Hz, or a time

receiver:
  kind: displacement     # or direct, static, nulling, projector, squeezed, type1, type2, greedy
  slices: 1              # count windows in a slot, each with its own displacement: 1 to 32
  blanking: 0.0          # fraction of a slot lost each time the modulator settles
  visibility: 1.0        # mode overlap of signal and local oscillator, such as 99.5%
  phase_jitter: 0.0      # radians rms, or such as 3 deg

detector:
  efficiency: 1.0        # such as 0.8 or 80%
  dark_counts: 0.0       # mean per slot, or a rate such as 100 Hz
  resolution: 1          # 1 is on/off; R reports 0 .. R-1 and "R or more"
  # dead_time: 50 ns     # these matter in slots under about 10 us
  # afterpulsing: 1%
  # afterpulse_time: 60 ns

# With a modulator, the compiler chooses among the codes that its DAC can play.
# modulator:
#   transfer: mach_zehnder
#   v_pi: 3.5 V          # from the null to full scale
#   v_null: 0 V
#   full_scale: 2.5      # displacement at full scale, in square-root photons per slot
#   v_min: -2 V
#   v_max: 3.5 V
#   dac_bits: 12
#   v_park: 0 V

# The curves that `ppmrx sweep` draws.
# sweep:
#   photons: 0.25:8:32   # start:stop:points
#   kinds: [direct, nulling, displacement]
