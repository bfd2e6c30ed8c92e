"""viscopat's 2D Maxwell base case in Dedalus 3: CPU seconds and the largest error in n at t = 100.

The formulation is that of dedalus_maxwell.py, with the law 0.8 stress + dt(stress) = dt(0.8 strain + 0.4 dilation I).
"""
import argparse
import logging
import time
from pathlib import Path
from typing import Any

import dedalus.public as d3
import numpy as np

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("modes", type=int, help="along each axis")
parser.add_argument("step", type=float)
parser.add_argument("--stepper", default="SBDF2")
parser.add_argument("--late", type=float, nargs=2, action="append", default=[], metavar=("TIME", "STEP"),
                    help="another step from this time on; may be repeated")
parser.add_argument("--left", type=float, default=1.3, help="the constant that stands for traction times rho")
parser.add_argument("--dealias", type=float, default=1.5)
args = parser.parse_args()
logging.disable(logging.INFO)
imported = time.process_time()

D, alpha, s, lam, tau, beta = 0.01, 0.05, 10, 0.5, 0.2, 0.005
coords = d3.CartesianCoordinates("x", "y")
dist = d3.Distributor(coords, dtype=float)
bases = tuple(d3.RealFourier(coords[name], args.modes, (0, 1), dealias=args.dealias) for name in "xy")
n, rho = (dist.Field(name=name, bases=bases) for name in ("n", "rho"))
u, v = (dist.VectorField(coords, name=name, bases=bases) for name in "uv")


def smooth(field: Any) -> Any:
    return field + beta * d3.lap(field)


damping = 1 / (1 + lam * n * n)
n_rest, rho_t = n * (1 - n) - d3.div(n * (alpha * d3.grad(rho) + v)), -d3.div(rho * v)
rho_both = 0.8 * rho + rho_t
traction = damping * (n * smooth(rho_both) + (2 * damping - 1) * smooth(rho) * (D * d3.lap(n) + n_rest))
linear = s * v + tau * args.left * beta * d3.grad(d3.lap(d3.div(v)))

problem = d3.IVP([n, rho, u, v], namespace=locals())
problem.add_equation("dt(n) - D*lap(n) = n_rest")
problem.add_equation("dt(rho) = rho_t")
problem.add_equation("dt(u) - v = 0")
problem.add_equation("linear - 0.4*lap(v) - 0.8*grad(div(v)) = linear - s*(rho_both*u + rho*v) + tau*grad(traction)")
solver = problem.build_solver(getattr(d3, args.stepper), matrix_coupling=[True, True])

x, y = (2 * np.pi * z for z in dist.local_grids(*bases))
n["g"] = 1 + 0.1 * np.cos(2 * x) + 0.08 * np.sin(x + 2 * y + 1) + 0.06 * np.cos(x - 2 * y)
rho["g"] = 1

# Short first steps find v; the step then grows gradually, as a multistep scheme needs.
step = args.step / 256
solver.step(step)
ready = time.process_time()
for end, target in zip([t for t, _ in args.late] + [100], [args.step] + [h for _, h in args.late]):
    while solver.sim_time < end - 1e-9:
        step = min(1.3 * step, target, 100 - solver.sim_time)
        solver.step(step)
        if solver.iteration % 100 == 0 and not np.isfinite(n["c"]).all():
            raise SystemExit(f"{vars(args)} blew up by t = {solver.sim_time:.4g}")
done = time.process_time()

half_cell = -(-args.modes // 64)
n.change_scales(64 * half_cell / args.modes)
values = n["g"][half_cell::2 * half_cell, half_cell::2 * half_cell].T.ravel()
error = np.abs(values - np.loadtxt(Path(__file__).with_name("maxwell2d_ref.txt"))).max()
print(f"{vars(args)} import {imported:.2f} setup {ready - imported:.2f} steps {solver.iteration}"
      f" cpu {done - ready:.3f} error {error:.2e}")
