-- Wrote the files beside it, which must never be written again.
local vp = require "viscopat"

local function cortex(law)
  return vp.tissue{ law = law, parameters = { chi = 1 }, drag = 1,
    fields = { c = { diffusion = 1, source = function(s) return 0.1 * (1 - s.c) end } },
    active_stress = function(s, p) return p.chi * s.c end }
end

return {
  fluid = { model = cortex(vp.maxwell{ E = 100 }), parameter = "chi", range = { 1, 1.75 },
    grid = { cells = 32, length = 35 / 3 }, step = 0.3 },
  solid = { model = cortex(vp.sls{}), parameter = "chi", range = { 0, 0.2 }, mode = 0, step = 1,
    grid = { cells = { 6, 5 }, boundary = { left = { matrix = "fixed", values = { c = 2 } },
      right = "free" } } },
  paper = { parameter = "tau", range = { 0.01, 0.02 }, mode = 0, step = 1,
    model = vp.model{ law = vp.kelvin_voigt{}, turnover = function(_, rho) return 1 - rho end },
    grid = { cells = 8, geometry = "disc", boundary = { right = { values = { n = 2 } } } } },
}
