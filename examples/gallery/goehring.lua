-- Two groups of PAR proteins divide an egg into front and back (after Goehring et al. 2011).
--
-- A and P are the anterior and posterior proteins on the membrane. Each binds from a pool in the
-- cytoplasm, which is what the membrane has left over, and each drives the other off:
--
--   ∂ₜA = 0.1 ∂ₓ²A + 1 − 0.3 mean(A) − 0.3 A − 2 P² A
--   ∂ₜP = 0.1 ∂ₓ²P + 1 − 0.3 mean(P) − 0.3 P − 2 A² P
--
-- Source: a reduced form, with no flow, after Goehring et al. (2011). It is dimensionless.
-- With weak antagonism the two mix again: viscopat goehring.lua antagonism=0.1
local vp = require "viscopat"

local args = vp.args{ antagonism = 2, cells = 200, t_end = 100 }

local egg = vp.tissue{
  parameters = { k = args.antagonism },
  fields = {
    A = { diffusion = 0.1,
      source = function(s, p) return 1 - 0.3 * s.mean.A - 0.3 * s.A - p.k * s.P^2 * s.A end },
    P = { diffusion = 0.1,
      source = function(s, p) return 1 - 0.3 * s.mean.P - 0.3 * s.P - p.k * s.A^2 * s.P end },
  },
}

local sim <close> = vp.simulation{
  model = egg,
  grid = { cells = args.cells, length = 50, boundary = "wall" },
  order = 4,
  initial = { -- a gentle slope is enough
    A = function(x) return 1 + 0.9 * math.cos(math.pi * x / 50) end,
    P = function(x) return 1 - 0.9 * math.cos(math.pi * x / 50) end,
  },
  output = { file = "goehring.h5", every = 1 },
}
sim:run(args.t_end)
print(("A at the front: %.4f"):format(sim:field("A")[1]))

vp.plot.fields(sim, "goehring.png", { times = { 0, args.t_end / 50, args.t_end },
  captions = { A = "anterior proteins A", P = "posterior proteins P" } })
