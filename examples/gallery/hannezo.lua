-- Rings of actin in a tube outlast the contraction that made them (after Hannezo et al. 2015).
--
-- c is the density of actomyosin, and v its velocity along the tube:
--
--   ∂ₜc = ∂ₓ(∂ₓc − c v) + 0.1 (1 − c)      it diffuses, is carried along, and turns over
--   ∂ₓ(∂ₓv + χ c) = v                      viscous and active stress balance friction
--
-- The grid holds one period of the pattern. At the same χ, a little below the threshold, a faint
-- ring fades and a strong one stays.
--
-- Source: after Hannezo et al. (2015). All quantities are dimensionless.
local vp = require "viscopat"

local args = vp.args{ chi = 1.71, cells = 64, t_end = 2000 }
local length = 35 / 3

local tube = vp.tissue{
  law = vp.dashpot(1),
  parameters = { chi = args.chi }, -- the strength of the contraction
  fields = { c = { diffusion = 1, source = function(s) return 0.1 * (1 - s.c) end } },
  active_stress = function(s, p) return p.chi * s.c end,
  drag = 1,
}
print(("Rings form by themselves above chi = %.6f")
  :format((vp.critical(tube, "chi", 1, 3, { length = length }))))

local runs = {}
for i, size in ipairs{ 0.1, 0.9 } do
  runs[i] = vp.simulation{
    model = tube,
    grid = { cells = args.cells, length = length },
    order = 6,
    initial = { c = function(x) return 1 - size * math.cos(2 * math.pi * x / length) end },
  }
  runs[i]:run(args.t_end)
  print(("From a wave of size %g, the peak ends at %.3f"):format(size, runs[i]:field("c"):max()))
end

vp.plot.fields(runs, "hannezo.png", { fields = { "c", "vx" }, captions = { c = "actomyosin c" },
  labels = { "from a faint ring", "from a strong ring" } })
