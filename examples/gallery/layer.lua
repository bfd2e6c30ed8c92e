-- A cluster of cells dents a soft layer that sticks to a stiff base.
--
-- n is the density of the living cells, and u the displacement. The layer is seen from the side:
--
--   ∂ₜn = div(D ∇n − n ∂ₜu)        cells wander, and are carried along
--   div(σ + τ n I) = 0             they pull on a Kelvin-Voigt solid
--
-- The base does not move, the top is free, and the layer repeats along x.
--
-- Source: a model of our own. Lengths are in units of the layer's thickness.
local vp = require "viscopat"

local args = vp.args{ tau = 0.12, cells = 32, t_end = 10 } -- grid cells through the thickness

local layer = vp.tissue{
  law = vp.kelvin_voigt{ E = 1, eta = 0.5 },
  nu = 0.25,
  parameters = { tau = args.tau },
  fields = { n = { diffusion = 1e-4 } },
  active_stress = function(s, p) return p.tau * s.n end,
}

local sim <close> = vp.simulation{
  model = layer,
  grid = { cells = { 3 * args.cells, args.cells }, length = { 3, 1 },
    boundary = { bottom = "fixed", top = "free" } },
  initial = { n = function(x) return math.exp(-2 - 2 * math.cos(2 * math.pi * x / 3)) end },
  output = { file = "layer.h5", every = 0.5 },
}
sim:run(args.t_end)
print(("On average the surface has sunk by %.5f"):format(-sim:edge("top").displacement))

vp.plot.panels({
  { field = sim, name = "n", deformed = 2, arrows = "displacement", zlabel = "living cells n" },
  { field = sim, name = "stress_xy", deformed = 2, zlabel = "shear stress" },
}, "layer.png", { columns = 1 })
