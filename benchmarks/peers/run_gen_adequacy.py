"""RTS-79 in gen-adequacy."""

import json
import time

import gen_adequacy
import numpy as np

YEARS = 2000

system, rng = gen_adequacy.ieee_rts(), np.random.default_rng(1)
system.generation_trace(rng=rng)
start = time.process_time()
hours = [np.count_nonzero(system.generation_trace(rng=rng) < system.load_profile) for _ in range(YEARS)]
seconds = time.process_time() - start
print(
    json.dumps({"years": YEARS, "seconds": seconds, "lole": np.mean(hours), "lole_error": np.std(hours) / YEARS**0.5})
)
