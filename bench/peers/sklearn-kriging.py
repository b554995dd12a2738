import json
import sys
import time

import numpy as np
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

samples, cells = (np.loadtxt(path, delimiter=",", skiprows=1) for path in sys.argv[1:3])
times = []
for run in range(3):
    started = time.perf_counter()
    model = GaussianProcessRegressor(Matern(length_scale=200, nu=0.5), alpha=0.1, optimizer=None)
    model.fit(samples[:, :2], samples[:, 2] - samples[:, 2].mean()).predict(cells, return_std=True)
    times.append(time.perf_counter() - started)
print(json.dumps({"seconds": min(times)}))
