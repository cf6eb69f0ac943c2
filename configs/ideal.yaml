# 16-PPM with ideal optics. Every value here is the default.
version: 1
signal:
  order: 16            # slots in a symbol
  photons: 2.0         # mean photons in the pulse, at the receiver's input
receiver:
  kind: displacement   # displace, then count
detector:
  resolution: 1        # an on/off detector
