-- The simplest equation that makes spots and stripes (Swift and Hohenberg).
--
-- a is the departure from a uniform state, and may have either sign:
--
--   ∂ₜa = r a − (1 + Δ)² a + g a² − a³
--
-- Written out, −(1 + Δ)² a is a diffusion of −2, a long-range diffusion of 1, and a loss −a.
--
-- Source: Swift and Hohenberg's equation, with a quadratic term. It is dimensionless.
-- Without that term, stripes win: viscopat swift_hohenberg.lua g=0
local vp = require "viscopat"

local args = vp.args{ r = 0.1, g = 0.5, cells = 64, length = 36, t_end = 200, seed = 1 }

local sheet = vp.tissue{
  parameters = { r = args.r, g = args.g },
  fields = {
    a = {
      uniform = 0, signed = true, diffusion = -2, long_range_diffusion = 1,
      source = function(s, p) return (p.r - 1) * s.a + p.g * s.a^2 - s.a^3 end,
    },
  },
}
local onset = vp.onset(sheet, "r", -0.5, 0.3)
print(("Stripes have the Landau coefficient %.5f, so their onset is %s")
  :format(onset.landau, onset.kind))

local sim <close> = vp.simulation{
  model = sheet,
  grid = { cells = { args.cells, args.cells }, length = args.length },
  order = 6,
  initial = { a = vp.noise{ mean = 0, sd = 0.1, seed = args.seed, modes = 7 } },
  output = { file = "swift_hohenberg.h5", every = 10 },
}
sim:run(args.t_end)

vp.plot.fields(sim, "swift_hohenberg.png", { times = { args.t_end / 10, args.t_end } })
