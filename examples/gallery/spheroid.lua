-- A spheroid swells where oxygen reaches, which squeezes its rim and stretches its core.
--
-- c is the oxygen, as a share of that in the medium, and u the displacement:
--
--   ∂ₜc = Δc − φ² c,  with c = 1 at the surface      oxygen diffuses in, and is used up
--   div(σ − g c I) = 0                               cells with oxygen push outward
--
-- The spheroid is a Kelvin-Voigt solid with a free surface.
--
-- Source: a model of our own. Lengths are in radii, and times in those of diffusion across one.
-- A small spheroid has oxygen throughout: viscopat spheroid.lua phi=1
local vp = require "viscopat"

local args = vp.args{ phi = 5, g = 0.1, cells = 100, t_end = 5 }

local tumour = vp.tissue{
  law = vp.kelvin_voigt{ E = 1, eta = 0.2 },
  parameters = { phi = args.phi, g = args.g }, -- phi is the radius over the reach of oxygen
  fields = {
    c = { carried = false, diffusion = 1, source = function(s, p) return -p.phi^2 * s.c end },
  },
  active_stress = function(s, p) return -p.g * s.c end, -- negative, since it pushes
}

local sim <close> = vp.simulation{
  model = tumour,
  grid = { cells = args.cells, length = 1, geometry = "sphere",
    boundary = { right = { matrix = "free", values = { c = 1 } } } },
  initial = { c = 1 },
  output = { file = "spheroid.h5", every = 0.1 },
}
sim:run(args.t_end)
print(("Oxygen at the centre: %.5f"):format(sim:field("c")[1]))

vp.plot.fields(sim, "spheroid.png",
  { fields = { "c", "stress_hoop" }, captions = { c = "oxygen c" } })
