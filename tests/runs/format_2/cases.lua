-- `viscopat cases.lua case=NAME` wrote each NAME.h5.gz here, one for each kind of state. Once a
-- release has written format 2, those files must never be written again.
local vp = require "viscopat"

local args = vp.args{ case = "line", t_end = 1, file = "" }

local function gel(law)
  return vp.tissue{
    law = law, parameters = { pull = 0.2 }, tether = 1,
    fields = {
      c = { diffusion = 0.05, source = function(s) return 1 - s.c + s.stress end },
      w = { signed = true, uniform = -1, carried = false, source = function(s) return s.c end },
    },
    active_stress = function(s, p) return p.pull * s.c end,
  }
end

local function ramp(t) return 0.05 * t ^ 2 end
local stiffening = vp.parallel(vp.dashpot(0.3),
  vp.series(vp.spring(function(s) return 1 + s.c end), vp.dashpot(2)))

local cases = {
  line = { model = vp.model{ law = vp.maxwell{ E = 2, eta = 3 } } },
  upwind = { model = vp.model{ law = vp.jeffrey{} }, scheme = "upwind" },
  plane = { model = vp.model{ law = vp.burgers{} },
    grid = { cells = { 5, 4 }, length = { 0.3, 0.2 }, boundary = { "wall", "periodic" } } },
  fourth_order = { model = gel(vp.sls{}), order = 4 },
  no_law = { model = vp.tissue{ fields = { c = { diffusion = 0.1 } } },
    grid = { cells = 12, boundary = { left = { values = { c = 1 } } } } },
  moved = { model = gel(vp.jeffrey{}),
    grid = { cells = 12, boundary = { left = { displacement = ramp }, right = "fixed" } } },
  layer = { model = gel(stiffening), grid = { cells = { 5, 4 },
    boundary = { bottom = "fixed", top = { matrix = "free", load = ramp } } } },
  disc = { model = gel(vp.maxwell{}), grid = { cells = 12, geometry = "disc", boundary = "free" } },
  sphere = { model = gel(stiffening), grid = { cells = 12, geometry = "sphere" } },
}

local case = cases[args.case]
case.grid = case.grid or { cells = 12, length = 0.8 }
case.initial = { [case.model:parameters().tau and "n" or "c"] = vp.noise{ sd = 0.1, modes = 1 } }
case.solver = { rtol = 1e-10, atol = 1e-12 }
case.output = { file = args.file ~= "" and args.file or args.case .. ".h5", every = 0.5 }
vp.simulation(case):run(args.t_end)
