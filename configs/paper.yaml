# The four comparisons of Dalla Pozza and Laurenti (arXiv:1307.0128), with ideal optics:
#   ppmrx sweep THIS_FILE -o paper
version: 1
sweep:
  orders: [2, 3, 4, 8]
  photons: 0.1:3:30      # start:stop:points
  kinds: [direct, nulling, type1, type2, displacement, projector]
