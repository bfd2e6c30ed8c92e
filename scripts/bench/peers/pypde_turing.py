"""2D Schnakenberg in py-pde: CPU seconds and the largest error in a at t = 50."""
import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pde

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("cells", type=int, help="along each axis")
parser.add_argument("step", type=float, help="the step, or with --tolerance the first step")
parser.add_argument("--stepper", default="euler", help="euler, runge-kutta, adams-bashforth, or a method of solve_ivp")
parser.add_argument("--tolerance", type=float, help="adapt the step")
args = parser.parse_args()
imported = time.process_time()


class Schnakenberg(pde.PDEBase):  # type: ignore[misc]
    """Compiled by hand, with the reactions in one loop."""

    def evolution_rate(self, state: Any, t: float = 0) -> Any:
        a, b = state
        reaction = a * a * b
        return pde.FieldCollection([a.laplace("periodic") + 0.1 - a + reaction,
                                    20 * b.laplace("periodic") + 0.9 - reaction])

    def make_pde_rhs_numba(self, state: Any) -> Callable[[Any, float], Any]:
        laplace = state.grid.make_operator("laplace", "periodic")

        def rate(data: Any, t: float = 0) -> Any:
            lap_a, lap_b, out = laplace(data[0]), laplace(data[1]), np.empty_like(data)
            for i in range(data.shape[1]):
                for j in range(data.shape[2]):
                    reaction = data[0, i, j] ** 2 * data[1, i, j]
                    out[0, i, j] = lap_a[i, j] + 0.1 - data[0, i, j] + reaction
                    out[1, i, j] = 20 * lap_b[i, j] + 0.9 - reaction
            return out

        return rate


pde.config["backend.numba.multithreading"] = "never"
grid = pde.CartesianGrid([(0, 50)] * 2, args.cells, periodic=True)
x, y = 2 * np.pi / 50 * np.moveaxis(grid.cell_coords, -1, 0)
a = pde.ScalarField(grid, 1 + 0.1 * np.cos(4 * x) * np.cos(3 * y) + 0.05 * np.sin(2 * x + 5 * y))
state = pde.FieldCollection([a, pde.ScalarField(grid, 0.9)])

if args.stepper.isupper():
    solver = pde.ScipySolver(Schnakenberg(), backend="numba", method=args.stepper,
                             rtol=args.tolerance, atol=args.tolerance)
else:
    options = {"adaptive": True, "tolerance": args.tolerance} if args.tolerance else {}
    solver = pde.solvers.SolverBase.from_name(args.stepper, Schnakenberg(), backend="numba", **options)
step = 50 / round(50 / args.step)
advance = solver.make_stepper(state, step)
t = advance(state, 0.0, 2 * step)  # compiles
ready = time.process_time()
advance(state, t, 50.0)
done = time.process_time()

centres = (np.arange(32) + 0.5) / 32 - 0.5 / args.cells
waves = np.exp(2j * np.pi * np.outer(centres, np.fft.fftfreq(args.cells, 1 / args.cells))) / args.cells
values = (waves @ np.fft.fft2(state[0].data) @ waves.T).real.T.ravel()
error = np.abs(values - np.loadtxt(Path(__file__).with_name("turing_ref.txt"))).max()
print(f"{vars(args)} import {imported:.2f} compile {ready - imported:.2f} steps {solver.info['steps']}"
      f" cpu {done - ready:.3f} error {error:.2e}")
