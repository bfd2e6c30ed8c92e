-- sim:error() and vp.converge.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local cos, exp, pi = math.cos, math.exp, math.pi

local heat = vp.tissue{ fields = { c = { diffusion = 0.01 } } }

-- The heat equation's solution at time t, as a start and on a simulation's cells.
local function wave(t)
  return function(x, y)
    return 2 + exp(-0.01 * (y and 20 or 16) * pi ^ 2 * t) * cos(4 * pi * x) * cos(2 * pi * (y or 0))
  end
end

local function true_error(sim)
  local exact = vp.simulation{ model = heat, grid = sim:grid(), initial = { c = wave(sim:time()) } }
  local c = exact:field("c")
  local absolute = T.distance(sim:field("c"), c)
  return absolute, absolute / (c:max() - c:min())
end

for name, options in pairs{
  ["the grid"] = { grid = { cells = 24 } },
  ["the steps in time"] = { grid = { cells = 64 }, order = 8, solver = { rtol = 1e-3 } },
  ["the fourth order"] = { grid = { cells = 24 }, order = 4 },
  ["a plane with walls"] = { grid = { cells = { 24, 16 }, boundary = "wall" } },
} do
  T.test("the error from " .. name .. " is that against a closed form", function()
    local sim = S.run(1, S.with(options, { model = heat, initial = { c = wave(0) } }))
    local error, absolute, relative = sim:error(), true_error(sim)
    T.equal(error.converged, true)
    T.near(error.absolute.c / absolute, 1, 0.1)
    T.near(error.relative / relative, 1, 0.1)
    T.equal(S.largest(error.difference.c), error.absolute.c)
  end)
end

T.test("in a sphere too", function()
  local sim = S.run(50, {
    model = vp.tissue{
      fields = { c = { diffusion = 1, source = function(s) return -25 * s.c end } } },
    grid = { cells = 20, geometry = "sphere", boundary = { right = { values = { c = 1 } } } },
  })
  local exact = {}
  for i, r in ipairs(sim:coordinates():totable()) do
    exact[i] = (exp(5 * r) - exp(-5 * r)) / (exp(5) - exp(-5)) / r
  end
  T.near(sim:error().absolute.c / T.distance(sim:field("c"), exact), 1, 0.1)
end)

T.test("measuring changes nothing, and follows the run", function()
  local options = { grid = { cells = 48 }, initial = S.wavy }
  local sim = S.run(1, options)
  local early = sim:error()
  sim:run(2)
  T.equal(S.distance(sim, S.run(2, options)), 0)
  assert(sim:error().relative ~= early.relative)
  T.equal(sim:info().grid_error, sim:error().relative)
  T.contains(tostring(sim:error()), "relative error", "rho")
end)

T.test("a simulation that nothing else holds lasts while it is measured", function()
  local function start(x)
    collectgarbage()
    return wave(0)(x)
  end
  local function measure()
    return S.run(1, { model = heat, grid = { cells = 8 }, initial = { c = start } }):error()
  end
  T.equal(measure().converged, true)
end)

T.test("a uniform state has no error", function()
  local error = S.run(5, { grid = { cells = 32 } }):error()
  T.equal(error.converged, true)
  T.equal(error.relative, 0)
end)

T.test("a run that goes on from a file is measured from there", function()
  S.run(1, { model = heat, grid = { cells = 24 }, initial = { c = wave(0) },
    output = { file = T.path("first.h5") } }):close()
  local sim = vp.simulation{ from = T.path("first.h5") }
  sim:run(2)
  T.near(sim:error().absolute.c / true_error(sim), 0.5, 0.05)
end)

T.test("vp.converge meets each tolerance, on a line and on a plane", function()
  for _, case in ipairs{ { 1e-2, 8 }, { 1e-7, 8 }, { 1e-4, 8, 2 }, { 1e-4, { 8, 8 } } } do
    local sim = vp.converge{ model = heat, grid = { cells = case[2] }, order = case[3],
      initial = { c = wave(0) }, t_end = 1, tolerance = case[1] }
    T.equal(sim:time(), 1)
    T.below(sim:error().relative, case[1])
    T.below(select(2, true_error(sim)), case[1])
    T.equal(sim:info().order == 2, case[3] == 2)
  end
end)

T.test("it finds the pattern that 128 cells miss, and writes only that run", function()
  local frames = 0
  local sim = vp.converge{
    model = vp.model{ law = vp.kelvin_voigt{ E = 0.733, eta = 1.82 }, D = 0.0121, alpha = 0.142,
      r = 2.82, s = 23.3, lambda = 0.225, tau = 0.304, beta = 0.00375 },
    initial = { n = vp.noise{ sd = 0.01, modes = 12, seed = 137 } }, t_end = 500, tolerance = 1e-3,
    output = { file = T.path("converged.h5"), every = 100,
      call = function() frames = frames + 1 end },
  }
  T.equal(sim:pattern().peaks, 4)
  T.near(sim:pattern().amplitude, 0.743, 0.002)
  T.equal(frames, 6)
  T.equal(sim:saved():info().grid_error, sim:error().relative)
  T.equal(sim:saved():info().seed, 137)
end)

T.test("what is drawn for each cell is the same start on every grid", function()
  for _, start in ipairs{ vp.noise{ seed = 3 }, function() return 1 + 0.01 * math.random() end } do
    local options = { model = heat, grid = { cells = 32 }, initial = { c = start } }
    math.randomseed(1)
    local given = S.run(0, options):field("c")
    math.randomseed(1)
    local sim = vp.converge(S.with(options, { t_end = 1, tolerance = 1e-4, order = 2 }))
    T.below(100, #sim:field("c"))
    -- The Fourier series of the 32 values, each term decaying at its own rate.
    local exact = {}
    for i, x in ipairs(sim:coordinates():totable()) do
      exact[i] = given:mean()
      for m = 1, 7 do
        for j = 1, 32 do
          exact[i] = exact[i]
            + given[j] / 16 * cos(2 * pi * m * (x - (j - 0.5) / 32)) * exp(-0.04 * (pi * m) ^ 2)
        end
      end
    end
    exact = vp.array(exact)
    T.below(T.distance(sim:field("c"), exact), 1e-4 * (exact:max() - exact:min()))
  end
end)

T.test("the first grid is fine enough for the noise's modes", function()
  local sim = vp.converge{ model = heat, initial = { c = vp.noise{ modes = 40 } }, t_end = 1,
    tolerance = 1e-2 }
  T.equal(sim:info().cells[1], 160)
end)

local lorenz = vp.tissue{ fields = {
  a = { signed = true, source = function(s) return 10 * (s.b - s.a) end },
  b = { signed = true, source = function(s) return s.a * (28 - s.c) - s.b end },
  c = { signed = true, source = function(s) return s.a * s.b - 8 / 3 * s.c end },
} }

T.test("a jump that several grids would put in one wrong place is measured", function()
  local function exact(x)
    local c = 0.31
    for m = 1, 50 do
      c = c + 2 * math.sin(0.31 * m * pi) / (m * pi) * cos(m * pi * x) * exp(-0.01 * (m * pi) ^ 2)
    end
    return c
  end
  local function run(cells, start, t)
    return S.run(t, { model = heat, grid = { cells = cells, boundary = "wall" }, order = 6,
      initial = { c = start } })
  end
  for _, axis in ipairs{ 1, 2 } do
    local cells = axis == 1 and 64 or { 2, 64 }
    local sim = run(cells, function(...) return select(axis, ...) < 0.31 and 1 or 0 end, 1)
    local truth = run(cells, function(...) return exact((select(axis, ...))) end, 0)
    T.near(sim:error().absolute.c / T.distance(sim:field("c"), truth:field("c")), 1, 0.2)
  end
end)

T.test("a small patch on a long line is neither missed nor taken for chaos", function()
  local function spread(length)
    local sim = vp.converge{ t_end = 10, tolerance = 0.02, grid = { length = length },
      model = vp.tissue{
        fields = { c = { diffusion = 1, source = function(s) return s.c * (1 - s.c) end } } },
      initial = { c = function(x) return math.abs(x - length / 2) < 1 and 1 or 0 end } }
    return sim:field("c"):mean() * length
  end
  T.near(spread(1000) / spread(60), 1, 0.02)
end)

T.test("a collapse that every grid survives is named", function()
  T.raises(function()
    vp.converge{ t_end = 1, tolerance = 0.01, grid = { geometry = "disc" },
      model = vp.tissue{ fields = { n = { diffusion = 1, taxis = { c = 1 } },
        c = { diffusion = 1, source = function(s) return s.n - s.c end } } },
      initial = { n = function(r) return 200 * exp(-8 * r * r) end } }
  end, "n seems to blow up")
end)

T.test("chaos is named, and has no estimate", function()
  local options = { model = lorenz, grid = { cells = 1 }, solver = { check = false } }
  local error = S.run(50, options):error()
  T.equal(error.converged, false)
  T.contains(tostring(error), "not converged", "still differ")
  T.raises(function() vp.converge(S.with(options, { t_end = 50, tolerance = 1e-3 })) end,
    "no grid will", "chaotic", "earlier t_end")
  T.equal(vp.converge(S.with(options, { t_end = 2, tolerance = 1e-3 })):error().converged, true)
end)

T.test("a singularity is named, and so is a blow-up", function()
  T.raises(function()
    vp.converge{ model = S.singular_later, t_end = 100, tolerance = 1e-3,
      initial = { n = vp.noise{ sd = 0.01, modes = 12, seed = 121 } } }
  end, "no grid will", "t = 0.65", "singular")
  T.raises(function()
    vp.converge{ model = vp.tissue{ fields = { c = { source = function(s) return s.c ^ 2 end } } },
      grid = { cells = 4 }, t_end = 2, tolerance = 1e-3 }
  end, "no grid will", "blowing up")
end)

T.test("vp.converge refuses what it cannot use", function()
  local function refused(options, ...)
    T.raises(function() vp.converge(S.with({ model = heat, t_end = 1 }, options)) end, ...)
  end
  refused({}, "tolerance")
  refused({ tolerance = 0 }, "tolerance", "1e-09")
  refused({ tolerence = 0.1 }, "did you mean `tolerance`")
  refused({ tolerance = 0.1, t_end = -1 }, "t_end")
  refused({ tolerance = 0.1, from = "first.h5" }, "`from`", "`initial`")
  refused({ tolerance = 0.1, initial = { c = { 1, 2, 3 } } }, "initial.c", "3")
end)
