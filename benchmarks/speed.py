"""canaldsl beside SimPy on C8, on one core, with sampling and statistics included."""

import time
from pathlib import Path

import simpy_models

import canaldsl

model = canaldsl.load(Path(__file__).parent.parent / "models" / "c8.canal")
start = time.process_time()
theirs = sum(simpy_models.c8(seed)[0] for seed in range(200)) / (time.process_time() - start)
model.run(2)
start = time.process_time()
ours = model.run(8000).samples["departed"].sum() / (time.process_time() - start)
print(f"barges a second: SimPy {theirs:,.0f}, canaldsl {ours:,.0f}; ratio {ours / theirs:.0f}")
