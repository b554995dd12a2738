# The fastest of 50 padded FFT products on a grid of the given rows and columns.
import json
import sys
import timeit

import numpy as np

rows, columns = map(int, sys.argv[1:])
torus = (2 * rows, 2 * columns)
gains = np.fft.rfft2(np.random.rand(*torus)).real.copy()
values = np.random.rand(rows, columns)


def product():
    return np.fft.irfft2(gains * np.fft.rfft2(values, torus), torus)[:rows, :columns]


print(json.dumps({"seconds": min(timeit.repeat(product, number=1, repeat=50))}))
