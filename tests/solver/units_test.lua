-- Fields are as accurate in small units as in large ones, even those that start at zero.
local T = require "harness"
local vp = require "viscopat"

local cos, exp, pi = math.cos, math.exp, math.pi
local SIZES = { 1e-15, 1e-9, 1, 1e12 }

local function run(fields, t, options)
  options = options or {}
  options.model, options.grid = vp.tissue{ fields = fields }, options.grid or { cells = 16 }
  local sim = vp.simulation(options)
  sim:run(t)
  return sim
end

T.test("a late dose into an empty field", function()
  for _, size in ipairs(SIZES) do
    local function source(s) return (s.t > 100 and s.t < 101 and size or 0) - s.c end
    for _, uniform in ipairs{ 0, 1 } do
      local sim = run({ c = { uniform = uniform, source = source } }, 103, { initial = { c = 0 } })
      T.near(sim:field("c")[1] / size, (1 - exp(-1)) * exp(-2), 1e-6, size)
    end
  end
end)

T.test("one empty field feeds another", function()
  for _, size in ipairs(SIZES) do
    local sim = run({
      a = { signed = true, uniform = 0, source = function(s) return s.b end },
      b = { signed = true, uniform = 0, source = function(s) return size - s.a end },
    }, 10)
    T.near(sim:field("a")[1] / size, 1 - cos(10), 1e-4, size)
  end
end)

T.test("an empty field fills from an edge", function()
  local function filled(size)
    local grid = { cells = 16, boundary = { left = { values = { c = size } } } }
    return run({ c = { uniform = 0, diffusion = 1 } }, 0.2, { grid = grid }):field("c") / size
  end
  for _, size in ipairs(SIZES) do T.below(T.distance(filled(size), filled(1)), 1e-5, size) end
end)

T.test("a source that is only rounding does not shorten the steps", function()
  local function wave(x) return 1 + 0.1 * cos(2 * pi * x) end
  local function steps(rate)
    return run({
      a = { diffusion = 1e-7, source = function(s) return 1e-6 * (0.3 - s.a) end },
      b = { diffusion = 1e-7, source = function(s) return 1e-6 * (0.9 - s.b) end },
      gap = { signed = true, uniform = 0, source = function(s) return rate * (3 * s.a - s.b) end },
    }, 1e8, { initial = { a = wave, b = function(x) return 3 * wave(x) end } }):stats().steps
  end
  T.below(steps(1e-6), 1.2 * steps(0))
end)

T.test("a small empty density that is driven negative stops the run", function()
  T.raises(function() run({ ca = { uniform = 0, source = -2e-12 } }, 1) end, "ca", "signed")
end)

T.test("a small field has its peaks, and one that has died away has none", function()
  for _, size in ipairs{ 1e-12, 1 } do
    local function wave(x) return size * (1 + 0.1 * cos(6 * pi * x)) end
    local sim = run({
      kept = {},
      made = { uniform = 0, source = function(s) return s.kept - s.made end },
      lost = { source = function(s) return -s.lost end },
    }, 25, { grid = { cells = 32 }, initial = { kept = wave, lost = wave },
      output = { file = T.path(size .. ".h5"), every = 5 } })
    for _, source in ipairs{ sim, sim:saved() } do
      T.equal(source:pattern{ field = "kept" }.peaks, 3)
      T.equal(source:pattern{ field = "made" }.peaks, 3)
      T.equal(source:pattern{ field = "lost" }.peaks, 0)
    end
  end
end)

T.test("a small field is not steady until it has settled, and has had its dose", function()
  for _, size in ipairs{ 1e-12, 1 } do
    for dose, source in pairs{
      [0] = function(s) return 2 * size - s.c end,
      [100] = function(s) return (s.t > 100 and 2 * size or size) - s.c end,
      [200] = function(s) return size * (1 + 1 / (1 + exp(400 - 2 * s.t))) - s.c end,
    } do
      local sim = vp.simulation{ grid = { cells = 4 },
        model = vp.tissue{ fields = { n = {}, c = { uniform = size, source = source } } } }
      T.equal(sim:run(1e4, { steady = 1e-6 }), "steady")
      T.near(sim:field("c")[1] / size, 2, 1e-5, dose)
    end
  end
end)

T.test("a creep of micrometres, in metres, is not steady until it has ended", function()
  local sim = vp.simulation{
    model = vp.tissue{ law = vp.kelvin_voigt{ E = 1, eta = 1 }, fields = { n = {} } },
    grid = { cells = 4, length = 1e-6,
      boundary = { left = "fixed", right = { matrix = "free", load = 0.01 } } } }
  T.equal(sim:run(100, { steady = 1e-6 }), "steady")
  T.near(sim:edge("right").displacement, 1e-8, 1e-11)
end)
