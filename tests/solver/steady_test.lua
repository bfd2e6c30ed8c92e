-- Small perturbations, steady states, and what the pattern is said to be.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local cos, pi = math.cos, math.pi

local function mode(size, m)
  return { n = function(x) return 1 + size * cos(2 * pi * (m or 2) * x) end }
end

for _, size in ipairs{ 1e-6, 1e-10, 1e-14 } do
  T.test("a perturbation of " .. size .. " grows into its pattern, and is not steady", function()
    for _, cells in ipairs{ { 128 }, { 64, 5 } } do
      local sim <close> = vp.simulation{ model = S.maxwell, grid = { cells = cells },
        initial = mode(size), solver = { rtol = 1e-3, atol = 1e-4 } }
      T.equal(sim:run(1e5, { steady = 1e-4 }), "steady")
      T.below(0.5, sim:pattern().amplitude)
    end
  end)
end

T.test("it arrives when the linear theory says, whatever the tolerances", function()
  local times = {}
  for i, size in ipairs{ 1e-6, 1e-9 } do
    local sim = vp.simulation{ model = S.maxwell, grid = { cells = 256 }, initial = mode(size),
      solver = { rtol = 1e-4, atol = 1e-4 },
      output = { every = 0.05, call = function(s) return s:field("n"):max() < 1.01 end } }
    T.equal(sim:run(500), "stopped")
    times[i] = sim:time()
  end
  T.near(times[2] - times[1], math.log(1000) / S.maxwell:growth_rate(4 * pi), 0.3)
end)

T.test("the instability of the given matrix density counts, not that of rho0", function()
  local sim = S.run(0, { model = S.maxwell:with{ rho0 = 0.1 }, grid = { cells = 128 },
    initial = S.with(mode(1e-14), { rho = 1 }), solver = { rtol = 1e-3 } })
  T.equal(sim:run(1e5, { steady = 1e-4 }), "steady")
  T.below(0.5, sim:pattern().amplitude)
end)

T.test("without proliferation, so does that of the given cell density", function()
  local model = S.maxwell:with{ r = 0, tau = 0.045 }
  local function start(mean) return function(x) return mean + 1e-8 * cos(4 * pi * x) end end
  for mean, patterns in pairs{ [0.7] = true, [1] = false } do
    local sim = vp.simulation{ model = model, grid = { cells = 64 }, initial = { n = start(mean) },
      solver = { rtol = 1e-4 } }
    T.equal(sim:run(1e7, { steady = 1e-6 }), "steady")
    T.equal(sim:pattern().amplitude > 0.5, patterns)
  end
end)

T.test("a model is refused if it is singular at the given densities, and only then", function()
  local function begin(tau, n)
    return vp.simulation{ model = S.maxwell:with{ r = 0, lambda = 0, tau = tau },
      grid = { cells = 64 }, initial = { n = n } }
  end
  T.raises(function() begin(0.2, 10) end, "n = 10, rho = 1", "singular")
  T.raises(function() begin(2, 1) end, "singular")
  T.equal(begin(2, 0.1):time(), 0)
end)

T.test("a seed grows beside a large departure that is inert", function()
  local sim = vp.simulation{ model = vp.model{ law = vp.kelvin_voigt{}, tau = 1.5 },
    grid = { cells = 96 }, solver = { rtol = 1e-3, atol = 1e-6 },
    initial = { rho = function(x) return 1 + 0.3 * cos(16 * pi * x) + 1e-9 * cos(6 * pi * x) end } }
  T.equal(sim:run(1e4, { steady = 1e-6 }), "steady")
  T.below(0.5, sim:pattern().amplitude)
end)

T.test("cells far fewer than atol multiply as the logistic law says", function()
  local sim = S.run(math.log(1e14), { model = vp.model{ law = vp.kelvin_voigt{} },
    grid = { cells = 32 }, initial = { n = 1e-14 }, solver = { linear = "krylov" } })
  T.near(sim:field("n"):mean(), 0.5, 1e-3)
end)

T.test("a stable model becomes steady, flat and without peaks", function()
  local sim = vp.simulation{ model = vp.model{ law = vp.kelvin_voigt{} }, grid = { cells = 64 },
    initial = { n = vp.noise{ modes = 8 } } }
  T.equal(sim:run(1e6, { steady = 1e-9 }), "steady")
  T.below(sim:time(), 100)
  T.equal(sim:pattern().peaks, 0)
end)

T.test("an exactly uniform state is steady, and can run for ever", function()
  local sim = vp.simulation{ model = S.maxwell, grid = { cells = 64 } }
  T.equal(sim:run(100, { steady = 1e-8 }), "steady")
  T.equal(sim:run(1e30), "end")
  T.equal(sim:pattern().amplitude, 0)
end)

T.test("a matrix that has only begun to move is not steady", function()
  local sim = vp.simulation{ model = vp.model{ law = vp.law{ a0 = 1, b0 = 1, b1 = 2, b2 = 1 } },
    grid = { cells = 32 }, initial = { u = function(x) return 0.01 * cos(2 * pi * x) end } }
  T.equal(sim:run(1000, { steady = 1e-4 }), "steady")
  T.below(3, sim:time())
end)

T.test("a run does not stop beside an unstable pattern, and is not disturbed", function()
  local options = { grid = { cells = 128 }, solver = { check = false },
    initial = { n = vp.noise{ sd = 0.01, modes = 12, seed = 80 } },
    model = vp.model{ law = vp.viscous{ eta = 2.06 }, D = 0.0295, alpha = 0.116, r = 0.68, s = 25.6,
      lambda = 0.226, tau = 0.111, beta = 0.00712 } }
  T.equal(S.run(1117, options):pattern().peaks, 2)
  local sim = vp.simulation(options)
  T.equal(sim:run(1e6, { steady = 1e-6 }), "steady")
  T.equal(sim:pattern().peaks, 3)
  T.equal(S.distance(sim, S.run(sim:time(), options)), 0)
end)

T.test("nor on its way, however slow the unit of time makes it", function()
  for seed = 1, 3 do
    local sim = vp.simulation{ grid = { cells = 128 },
      model = vp.model{ law = vp.maxwell{ eta = 1e4 }, D = 1e-6, alpha = 5e-6, r = 1e-4 },
      initial = { n = vp.noise{ sd = 0.01, modes = 12, seed = seed } } }
    T.equal(sim:run(1e9, { steady = 1e-6 }), "steady")
    local n = sim:field("n")
    T.equal(sim:pattern().peaks, 4)
    sim:run(1e9)
    T.below(T.distance(n, sim:field("n")), 0.025 * n:max())
  end
end)

T.test("nor when it is slow from its first step", function()
  local function settled(field, start)
    local sim = vp.simulation{ model = vp.tissue{ fields = { c = field } }, grid = { cells = 32 },
      initial = { c = start } }
    T.equal(sim:run(1e12, { steady = 1e-6 }), "steady")
    return sim:field("c")
  end
  local relaxing = { diffusion = 1, source = function(s) return 1e-7 * (1 - s.c) end }
  T.near(settled(relaxing, 0.1):min(), 1, 0.02)
  T.near(settled({ diffusion = 1e-9 }, mode(0.5, 1).n):min(), 1, 0.02)
end)

T.test("a stable pattern that is still but for rounding is steady", function()
  local cortex = vp.tissue{ law = vp.dashpot(1), drag = 1, parameters = { Pe = 1 },
    fields = { c = { diffusion = 1 } },
    active_stress = function(s, p) return p.Pe * s.c / (1 + s.c) end }
  for Pe = 15, 25, 0.25 do
    local sim <close> = vp.simulation{ model = cortex:with{ Pe = Pe }, solver = { check = false },
      grid = { cells = 256, length = 2 * math.pi },
      initial = { c = function(x) return 1 + 0.1 * math.cos(x) end } }
    T.equal(sim:run(1e3, { steady = 1e-6 }), "steady", "Pe = " .. Pe)
  end
end)

T.test("nor on a uniform state that would begin to oscillate", function()
  for b, reason in pairs{ [1.9] = "steady", [2.1] = "end" } do
    local sim = vp.simulation{ grid = { cells = 16 }, solver = { notices = false },
      initial = { a = vp.noise{ sd = 1e-7, modes = 2 } },
      model = vp.tissue{ fields = {
        a = { diffusion = 1, source = function(s) return 1 - (b + 1) * s.a + s.a ^ 2 * s.b end },
        b = { uniform = b, diffusion = 1, source = function(s) return b * s.a - s.a ^ 2 * s.b end },
      } } }
    T.equal(sim:run(200, { steady = 1e-6 }), reason)
  end
end)

T.test("a run that only its symmetry holds in place says so", function()
  T.contains(S.notices[[
    local sim = vp.simulation{ model = vp.model{ law = vp.kelvin_voigt{}, tau = 1.5 },
      grid = { cells = 96 }, solver = { rtol = 1e-3, atol = 1e-6, check = false },
      initial = { rho = function(x)
        return 1 + 0.3 * math.cos(16 * math.pi * x) + 1e-9 * math.cos(4 * math.pi * x)
      end } }
    assert(sim:run(1e4, { steady = 1e-6 }) == "end")
  ]], "is not steady", "unstable")
end)

T.test("a creep that never ends is steady once it is slow enough", function()
  local sim = vp.simulation{ model = vp.tissue{ fields = { c = { diffusion = 1, source = 1e-4 } } },
    grid = { cells = 16 }, initial = { c = function(x) return 2 + cos(2 * pi * x) end } }
  T.equal(sim:run(1e6, { steady = 2e-4 }), "steady")
  T.below(sim:time(), 10)
end)

local function pattern_of(grid, n)
  return vp.simulation{ model = S.maxwell, grid = grid, initial = { n = n } }:pattern()
end

T.test("peaks, amplitude and wavenumber of known fields", function()
  local line = pattern_of({ cells = 97, length = 2 },
    function(x) return 1 + 0.5 * cos(5 * pi * x) end)
  T.equal(line.peaks, 5)
  T.near(line.amplitude, 0.5, 1e-3)
  T.near(line.wavenumber, 5 * pi, 1e-12)

  local walls = pattern_of({ cells = 60, boundary = "wall" },
    function(x) return 2 + cos(3 * pi * x) end)
  T.equal(walls.peaks, 2)
  T.near(walls.wavenumber, 3 * pi, 1e-12)

  local plane = { cells = { 36, 29 } }
  local spots = pattern_of(plane,
    function(x, y) return 1 + 0.1 * cos(6 * pi * x) * cos(4 * pi * y) end)
  T.equal(spots.peaks, 12)
  T.near(spots.wavenumber, 2 * pi * math.sqrt(13), 1e-12)
  T.equal(pattern_of(plane, function(_, y) return 1 + 0.1 * cos(4 * pi * y) end).peaks, 2)
end)

T.test("ripples and low bumps are not peaks", function()
  T.equal(pattern_of({ cells = 200 }, function(x)
    return 1 + 0.5 * cos(4 * pi * x) + 0.005 * cos(100 * pi * x)
  end).peaks, 2)
  T.equal(pattern_of({ cells = 200 }, function(x)
    return 1 + 0.5 * cos(4 * pi * x) + 0.25 * cos(8 * pi * x)
  end).peaks, 2)
end)

T.test("a finished run says when it is not resolved, and only then", function()
  local run = "vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { cells = %s }, " ..
    "initial = { n = vp.noise{ modes = 8 } }, solver = { rtol = 1e-4 } }:run(1000)"
  T.contains(S.notices(run:format("28")), "not resolved")
  T.equal(S.notices(run:format("128")), "")
end)
