"""viscopat's 1D Maxwell base case in Dedalus 3: CPU seconds and the largest error in n at t = 1000.

With g = s rho u - dx(traction), the balance is g + dt(g) = dx(dx(v)), an elliptic equation for the velocity v.
Dedalus must take its variable coefficients explicitly, so an operator with constant ones is added to both sides.
"""
import argparse
import logging
import time
from pathlib import Path
from typing import Any

import dedalus.public as d3
import numpy as np

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("modes", type=int)
parser.add_argument("step", type=float)
parser.add_argument("--stepper", default="SBDF2")
parser.add_argument("--late", type=float, nargs=2, action="append", default=[], metavar=("TIME", "STEP"),
                    help="another step from this time on; may be repeated")
parser.add_argument("--left", type=float, nargs=2, default=[0, 1], metavar=("LOCAL", "BETA"),
                    help="the constants that stand for traction times rho")
parser.add_argument("--dealias", type=float, default=1.5)
parser.add_argument("--sink", type=float, default=0, help="this rate times n is added to both sides, for longer steps")
args = parser.parse_args()
logging.disable(logging.INFO)
imported = time.process_time()

D, alpha, s, lam, tau, beta = 0.01, 0.05, 10, 0.5, 0.2, 0.005
sink = args.sink
G0, G2 = args.left
coord = d3.Coordinate("x")
dist = d3.Distributor(coord, dtype=float)
basis = d3.RealFourier(coord, args.modes, (0, 1), dealias=args.dealias)
n, rho, u, v = (dist.Field(name=name, bases=basis) for name in ("n", "rho", "u", "v"))


def dx(field: Any) -> Any:
    return d3.Differentiate(field, coord)


def smooth(field: Any) -> Any:
    return field + beta * dx(dx(field))


damping = 1 / (1 + lam * n * n)
n_rest, rho_t = n * (1 - n) - dx(n * (alpha * dx(rho) + v)), -dx(rho * v)
rho_both = rho + rho_t
traction = damping * (n * smooth(rho_both) + (2 * damping - 1) * smooth(rho) * (D * dx(dx(n)) + n_rest))
linear = s * v + tau * dx(dx(G0 * v + G2 * beta * dx(dx(v))))

problem = d3.IVP([n, rho, u, v], namespace=locals())
problem.add_equation("dt(n) - D*dx(dx(n)) + sink*n = n_rest + sink*n")
problem.add_equation("dt(rho) = rho_t")
problem.add_equation("dt(u) - v = 0")
problem.add_equation("linear - dx(dx(v)) = linear - s*(rho_both*u + rho*v) + tau*dx(traction)")
solver = problem.build_solver(getattr(d3, args.stepper))

x = dist.local_grid(basis)
n["g"] = 1 + 0.01 * np.cos(4 * np.pi * x) + 0.005 * np.sin(2 * np.pi * x + 1) + 0.005 * np.cos(6 * np.pi * x + 2)
rho["g"] = 1

# Short first steps find v; the step then grows gradually, as a multistep scheme needs.
step = args.step / 256
solver.step(step)
ready = time.process_time()
for end, target in zip([t for t, _ in args.late] + [1000], [args.step] + [h for _, h in args.late]):
    while solver.sim_time < end - 1e-9:
        step = min(1.3 * step, target, 1000 - solver.sim_time)
        solver.step(step)
        if solver.iteration % 200 == 0 and not np.isfinite(n["c"]).all():
            raise SystemExit(f"{vars(args)} blew up by t = {solver.sim_time:.4g}")
done = time.process_time()

values = [n(x=(i + 0.5) / 32).evaluate()["g"][0] for i in range(32)]
error = np.abs(values - np.loadtxt(Path(__file__).with_name("maxwell_ref.txt"))).max()
print(f"{vars(args)} import {imported:.2f} setup {ready - imported:.2f} steps {solver.iteration}"
      f" cpu {done - ready:.3f} error {error:.2e}")
