-- Fibroblasts shrink a floating disc of collagen gel; in kPa, µm and hours.
--
-- n is the density of the living cells, in cells per µm³, and u the displacement of the gel:
--
--   ∂ₜn = div(D ∇n − n ∂ₜu)        cells wander, and are carried along
--   div(σ + τ n I) = 0             they pull on a Kelvin-Voigt gel, whose rim is free
--
-- The program knows no units. Any set will do, if every number is given in it.
--
-- Source: a model of our own. Its values are plausible, and are not measurements.
local vp = require "viscopat"

local args = vp.args{ radius = 4000, seeded = 1e-6, hours = 72 } -- 1e-6 is a million cells per ml

local gel = vp.tissue{
  law = vp.kelvin_voigt{ E = 0.5, eta = 3 }, -- kPa, and kPa·h
  nu = 0.25,
  parameters = { tau = 6e4 }, -- the pull of one living cell, in kPa·µm³
  fields = { n = { uniform = args.seeded, diffusion = 100 } }, -- µm²/h
  active_stress = function(s, p) return p.tau * s.n end, -- kPa
}

local sim <close> = vp.simulation{
  model = gel,
  grid = { cells = 32, length = args.radius, geometry = "disc", boundary = "free" },
  output = { file = "gel.h5", every = 1 },
}
sim:run(args.hours)
print(("The radius ends at %.1f µm"):format(args.radius + sim:edge("right").displacement))

local units = { x = "µm", t = "h", stress = "kPa" }
vp.plot.panels({
  { field = sim, name = "u", time = args.hours, deformed = true, arrows = "displacement",
    units = units },
  { edge = sim, units = units, ylabel = "change in radius (µm)" },
}, "gel.png")
