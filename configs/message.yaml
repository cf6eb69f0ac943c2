# A link in strong background light, on which photon counting cannot carry a coded file and
# displacement can:
#   ppmrx encode FILE --order 4 --rate 2/3 -o symbols.txt
#   ppmrx run THIS_FILE --send symbols.txt -o message-run
#   ppmrx decode message-run --rate 2/3 -o FILE_AGAIN
version: 1
signal:
  order: 4
  photons: 2.1
receiver:
  kind: displacement
  objective: information   # a decoder gains more from information than from few symbol errors
  visibility: 99.5%
detector:
  efficiency: 80%
  dark_counts: 0.2         # in a slot, with the background light
  resolution: 3            # it tells 0, 1, 2, and 3 or more clicks apart
