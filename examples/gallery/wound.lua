-- Cells close a round wound, and pull its margin inward.
--
-- n is the density of the living cells, and u the displacement of the skin. The wound's bed is
-- w = exp(−r⁴), which is 1 at the centre and falls to 0 around the margin at r = 1:
--
--   ∂ₜn = div(D ∇n − n ∂ₜu) + n (1 − n)      cells crawl in, are carried along, and divide
--   div(σ + τ n w I) = 0                     those in the bed pull
--
-- The skin is a Kelvin-Voigt solid, and is held at r = 3.
--
-- Source: a model of our own. Lengths are in wound radii, and times in those of cell division.
local vp = require "viscopat"

local args = vp.args{ tau = 0.25, D = 0.02, cells = 150, t_end = 30 }

local skin = vp.tissue{
  law = vp.kelvin_voigt{ E = 1, eta = 1 },
  parameters = { tau = args.tau },
  fields = { n = { diffusion = args.D, source = function(s) return s.n * (1 - s.n) end } },
  active_stress = function(s, p) return p.tau * s.n * math.exp(-s.x^4) end, -- s.x is the radius
}

local sim <close> = vp.simulation{
  model = skin,
  grid = { cells = args.cells, length = 3, geometry = "disc", boundary = "fixed" },
  initial = { n = function(r) return 1 - math.exp(-r^4) end },
  output = { file = "wound.h5", every = 0.5 },
}
sim:run(args.t_end)

local u = sim:field("u")
local i, part = math.modf(args.cells / 3 + 0.5) -- the margin lies between grid cells i and i + 1
print(("The margin has moved inward by %.5f"):format(-(1 - part) * u[i] - part * u[i + 1]))

vp.plot.fields(sim, "wound.png", {
  fields = "n", captions = { n = "living cells n" }, arrows = "displacement",
  times = { 0, args.t_end / 20, args.t_end },
})
