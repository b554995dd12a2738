import json
import timeit

import numpy as np
from scipy.linalg import cholesky
from threadpoolctl import threadpool_info

kernel = next(library["architecture"] for library in threadpool_info() if library["internal_api"] == "openblas")
random = np.random.default_rng(1)
a, b = random.random((2, 1024, 1024))
dominant = np.asfortranarray(random.random((2000, 2000)) + 2000 * np.eye(2000))
best = lambda work: min(timeit.repeat(work, number=1, repeat=8))
product, factor = best(lambda: a @ b), best(lambda: cholesky(dominant, lower=True, check_finite=False))
print(json.dumps({"kernel": kernel, "product": product, "cholesky": factor}))
