-- Cells that climb their own signal, and divide, gather in a pattern (after Keller and Segel).
--
-- n is the density of the living cells, and c that of the signal. There is no mechanics:
--
--   ∂ₜn = div(∇n − χ n ∇c/(1 + n²)) + n (1 − n)      cells wander, climb the signal, divide
--   ∂ₜc = Δc + n − 0.1 c                             they make the signal, which decays
--
-- Source: Keller and Segel's model of chemotaxis, with growth and crowding added.
-- All quantities are dimensionless. Below the threshold: viscopat keller_segel.lua chi=3
local vp = require "viscopat"

local args = vp.args{ chi = 3.8, cells = 96, length = 45, t_end = 100, seed = 1 }

local colony = vp.tissue{
  parameters = { chi = args.chi }, -- how strongly the cells follow the signal
  fields = {
    n = {
      diffusion = 1,
      taxis = { c = function(s, p) return p.chi / (1 + s.n^2) end },
      source = function(s) return s.n * (1 - s.n) end,
    },
    c = { uniform = 10, diffusion = 1, source = function(s) return s.n - 0.1 * s.c end },
  },
}
local chi, k = vp.critical(colony, "chi", 1, 6)
print(("A pattern forms above chi = %.6f, with a wavelength of %.3f"):format(chi, 2 * math.pi / k))

local sim <close> = vp.simulation{
  model = colony,
  grid = { cells = { args.cells, args.cells }, length = args.length },
  order = 6,
  initial = { n = vp.noise{ mean = 1, sd = 0.05, seed = args.seed, modes = 6 } },
  output = { file = "keller_segel.h5", every = 5 },
}
sim:run(args.t_end)

vp.plot.fields(sim, "keller_segel.png",
  { fields = "n", captions = { n = "living cells n" }, times = { 0.8 * args.t_end, args.t_end } })
