-- Singularities that arise during a run, and strains that are too large.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local start = { n = vp.noise{ sd = 0.01, modes = 12, seed = 121 } }

local function time_of_pole(options)
  local sim <close> = vp.simulation(S.with({ model = S.singular_later, initial = start }, options))
  T.raises(function() sim:run(100) end, "have become singular near x = ", "allow_singular")
  return sim:time()
end

T.test("every grid and solver stops at one pole, where unwatched steps are shortest", function()
  local unwatched = vp.simulation{ model = S.singular_later, initial = start, grid = { cells = 95 },
    order = 6, solver = { allow_singular = true, rtol = 1e-8, check = false } }
  unwatched:run(0.1)
  local pole, shortest = nil, math.huge
  while unwatched:time() < 1 and unwatched:stats().steps < 1000
    and pcall(unwatched.step, unwatched) do
    local step = unwatched:stats().step_size
    if step < shortest then pole, shortest = unwatched:time(), step end
  end
  for _, cells in ipairs{ 64, 128, 256, 384 } do
    T.near(time_of_pole{ grid = { cells = cells } }, pole, 0.005, cells .. " cells")
  end
  T.near(time_of_pole{ grid = { cells = 128 }, solver = { linear = "krylov" } }, 0.652, 0.005)
  T.near(time_of_pole{ grid = { cells = 512 }, scheme = "upwind" }, 0.652, 0.03)
  T.near(time_of_pole{ grid = { cells = 128 }, model = S.singular_later:tissue() }, 0.652, 0.005)
end)

T.test("so does a plane that holds the same stripes, along either axis", function()
  local line = vp.simulation{ model = S.singular_later, initial = start, grid = { cells = 64 } }
  local n = line:field("n")
  -- With nu = 0, the law resists stripes as it does in 1D.
  for axis, cells in ipairs{ { 64, 8 }, { 8, 64 } } do
    T.near(time_of_pole{ model = S.singular_later:with{ nu = 0 },
      grid = { cells = cells, length = { cells[1] / 64, cells[2] / 64 } },
      initial = { n = function(...) return n[math.ceil(64 * select(axis, ...))] end },
    }, 0.652, 0.01)
  end
end)

T.test("a pole that lasts only a moment is met at any tolerance, between moving edges", function()
  for _, rtol in ipairs{ 1e-4, 1e-6, 1e-8 } do
    T.near(time_of_pole{ solver = { rtol = rtol },
      initial = { n = vp.noise{ sd = 0.03, modes = 12, seed = 121 } },
      grid = { cells = 80, boundary = { left = "fixed",
        right = { matrix = "fixed", displacement = function(t) return -0.01 * t end } } },
    }, 0.00434, 1e-4)
  end
end)

T.test("a peak past the singular density is allowed if it is too narrow to give way", function()
  local options = { grid = { cells = 128 }, initial = { n = vp.noise{ modes = 6, seed = 39 } },
    model = vp.model{ law = vp.maxwell{ E = 0.605, eta = 2.26 }, D = 0.0229, alpha = 0.0377,
      r = 1.41, s = 18.9, lambda = 0.252, tau = 0.523, beta = 0.0022 } }
  local sim = S.run(30, options)
  T.equal(options.model:with{ rho0 = sim:field("rho"):max() }:stability().verdict, "singular")
  T.equal(sim:error().converged, true)
end)

T.test("without a long-range stress, the pole comes when the stiffness is cancelled", function()
  local sim = vp.simulation{ grid = { cells = 16 }, initial = { c = 0.5 }, model = vp.tissue{
    law = vp.spring(1), fields = { c = { source = 1 } }, tether = 1,
    active_stress = function(s) return 0.25 * s.c end } }
  T.raises(function() sim:run(10) end, "singular", "active stress")
  T.near(sim:time(), 3.5, 1e-4)
end)

T.test("the extremes of strain are those of the whole run, in stats and in the file", function()
  local bar = vp.tissue{ law = vp.spring(2), fields = { c = { carried = false } } }
  local sim = S.run(2 * math.pi, { model = bar, output = { file = T.path("bar.h5") },
    grid = { cells = 8, boundary = { left = "fixed",
      right = { matrix = "free", load = function(t) return 0.2 * math.sin(t) end } } } })
  for _, record in ipairs{ sim:stats(), sim:saved():info() } do
    T.near(record.least_strain, -0.1, 1e-3)
    T.near(record.greatest_strain, 0.1, 1e-3)
  end
end)

local RUN = [[
  local sim = vp.simulation{ model = vp.model{ law = vp.maxwell{}, D = %g, tau = %g },
    grid = { cells = 128, boundary = %q }, solver = { check = false },
    initial = { n = vp.noise{ sd = 0.01, modes = 12, seed = 1 } } }
  pcall(sim.run, sim, 2000)
  io.stderr:write("from ", sim:stats().least_strain, " to ", sim:stats().greatest_strain)
]]

T.test("a matrix that folds is told of, and walls are not offered as a cure", function()
  local walls = S.notices(RUN:format(0.0344, 0.22, "wall"))
  T.equal(select(2, walls:gsub("folded over", "")), 1)
  T.below(tonumber(walls:match("from (%S+) to")), -80)
  local periodic = S.notices(RUN:format(0.0344, 0.22, "periodic"))
  T.contains(periodic, "folded over", "drifts round the periodic domain", "smaller tau")
  T.equal(periodic:find("wall"), nil)
end)

T.test("the base case is far past small strain, but does not fold", function()
  local least, greatest = S.notices(RUN:format(0.01, 0.2, "periodic"))
    :match("^from (%S+) to (%S+)$")
  T.below(-1, tonumber(least))
  T.below(1, tonumber(greatest))
end)

T.test("a fluid with no tether may flow as far as it likes", function()
  T.equal(S.notices[[
    local sim = vp.simulation{ grid = { cells = 256, length = 2 * math.pi },
      model = vp.tissue{ law = vp.dashpot(1), fields = { c = { diffusion = 1 } }, drag = 1,
        active_stress = function(s) return 25 * s.c / (1 + s.c) end },
      initial = { c = function(x) return 1 + 0.1 * math.cos(x) end } }
    sim:run(20)
    assert(sim:stats().least_strain < -10)
  ]], "")
end)
