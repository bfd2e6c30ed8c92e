-- A patch of fibrosis spreads, because it stiffens the matrix that activates it.
--
-- m is the share of fibroblasts that are active, c the collagen that they have added, and u the
-- displacement. A strip of tissue is held at a stretch of 2%:
--
--   ∂ₜm = D ∂ₓ²m + (1 − m) E⁴/(5⁴ + E⁴) − 0.3 m      a stiff matrix activates fibroblasts
--   ∂ₜc = m − c                                      active ones lay down collagen
--   E = 1 + 9 c                                      collagen stiffens the matrix
--   ∂ₓ(E ∂ₓu + τ m) = 0                              active fibroblasts also pull
--
-- Source: a model of our own. Stresses are in units of the healthy tissue's modulus.
-- A small injury heals: viscopat fibrosis.lua injury=0.2
local vp = require "viscopat"

local args = vp.args{ injury = 1, tau = 0.05, cells = 200, t_end = 25 }

local tissue = vp.tissue{
  law = vp.spring(function(s) return 1 + 9 * s.c end),
  parameters = { tau = args.tau },
  fields = {
    m = { uniform = 0, carried = false, diffusion = 0.05,
      source = function(s) return (1 - s.m) / (1 + (5 / (1 + 9 * s.c))^4) - 0.3 * s.m end },
    c = { uniform = 0, carried = false, source = function(s) return s.m - s.c end },
  },
  active_stress = function(s, p) return p.tau * s.m end,
}

local sim <close> = vp.simulation{
  model = tissue,
  grid = { cells = args.cells, length = 10,
    boundary = { left = "fixed", right = { matrix = "fixed", displacement = 0.2 } } },
  initial = { m = function(x) return args.injury * math.exp(-(x - 5)^2) end },
  output = { file = "fibrosis.h5", every = 0.2 },
}
sim:run(args.t_end)
print(("The force on the clamp is %.5f"):format(sim:edge("right").force))

vp.plot.panels({
  { kymograph = sim, name = "c", zlabel = "collagen c" },
  { edge = sim, side = "right", name = "force", ylabel = "force on the clamp" },
}, "fibrosis.png")
