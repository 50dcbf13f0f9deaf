from gpunbt.graph import *
from gpunbt.spectral import *
from gpunbt.percolation import *
