-- Myosin contracts a ring of cell cortex and flows into one cap (after Bois et al. 2011).
--
-- c is the density of myosin, and v the velocity of the cortex:
--
--   ∂ₜc = ∂ₓ(∂ₓc − c v)               myosin diffuses, and is carried along
--   ∂ₓ(∂ₓv + Pe c/(1 + c)) = v        viscous and active stress balance friction
--
-- Source: after Bois, Jülicher and Grill (2011). All quantities are dimensionless.
-- Below Pe = 8 the ring stays uniform: viscopat bois.lua Pe=7
local vp = require "viscopat"

local args = vp.args{ Pe = 25, cells = 256, t_end = 20 }
local length = 2 * math.pi

local cortex = vp.tissue{
  law = vp.dashpot(1),
  parameters = { Pe = args.Pe }, -- the strength of myosin, against its diffusion
  fields = { c = { diffusion = 1 } },
  active_stress = function(s, p) return p.Pe * s.c / (1 + s.c) end,
  drag = 1,
}
print(("A cap forms above Pe = %.4f")
  :format((vp.critical(cortex, "Pe", 1, 20, { length = length }))))

-- A slight excess of myosin lies on the middle grid cell.
local middle = (args.cells // 2 + 0.5) * length / args.cells
local sim <close> = vp.simulation{
  model = cortex,
  grid = { cells = args.cells, length = length },
  order = 6,
  initial = { c = function(x) return 1 + 0.01 * math.cos(x - middle) end },
  output = { file = "bois.h5", every = 0.25 },
}
sim:run(args.t_end)
print(("Myosin at the peak: %.4f"):format(sim:field("c"):max()))

vp.plot.fields(sim, "bois.png", {
  fields = { "c", "vx" }, captions = { c = "myosin c" },
  times = { 0, args.t_end / 10, args.t_end / 8, args.t_end },
})
