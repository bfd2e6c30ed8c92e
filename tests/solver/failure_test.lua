-- Runs that cannot go on say when and why, and keep what they had.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

T.test("a density that blows up is named, at the time of the closed form", function()
  for _, cells in ipairs{ { 16 }, { 12, 12 } } do
    local sim = vp.simulation{ grid = { cells = cells }, initial = { n = 2 },
      model = S.maxwell:with{ tau = 0, proliferation = function(n) return n * (n - 1) end } }
    T.raises(function() sim:run(10) end, "failed at t = 0.693", "cell density is blowing up")
    T.near(sim:time(), math.log(2), 1e-4)
    T.raises(function() sim:step() end, "failed at t = 0.693")
  end
end)

T.test("a model that becomes singular as the matrix gathers is named, and its frames are kept",
  function()
    local sim = vp.simulation{ model = vp.model{ law = vp.maxwell{ E = 0.02 } },
      grid = { cells = 64 }, initial = { n = vp.noise{ sd = 0.05, seed = 2, modes = 3 } },
      output = { file = T.path("singular.h5"), every = 0.01 } }
    T.raises(function() sim:run(50) end, "failed at t = ", "singular", "smaller tau")
    local reached = sim:time()
    sim:close()
    T.equal(#vp.open(T.path("singular.h5")):times(), math.floor(reached / 0.01) + 1)
  end)

T.test("max_steps stops a run, and says what to change", function()
  local sim = vp.simulation{ model = S.maxwell, grid = { cells = 32 }, initial = S.wavy,
    solver = { max_steps = 20 } }
  T.raises(function() sim:run(1000) end, "max_steps = 20", "raise max_steps")
  T.equal(sim:stats().steps, 20)
end)

T.test("stepping for ever at a steady state ends in an error, not in overflow", function()
  local sim = vp.simulation{ model = S.maxwell, grid = { cells = 32 } }
  T.raises(function() while true do sim:step() end end, "cannot go beyond")
  T.equal(sim:field("n"):max(), 1)
end)

T.test("what cannot be simulated is refused before the first step", function()
  local function refused(options, ...)
    T.raises(function()
      vp.simulation(S.with({ model = S.maxwell, grid = { cells = 32 } }, options))
    end, ...)
  end
  refused({ model = vp.model{ law = vp.maxwell{ E = 0.01 } } }, "singular", "pole")
  refused({ initial = { rho = 0 } }, "no matrix")
  refused({ scheme = "upwind", solver = { linear = "krylov" } }, "fitted scheme")
  refused({ scheme = "upwind", grid = { cells = 32, boundary = "wall" } }, "periodic only")
  refused({ solver = { rtol = 1e-20 } }, "rtol")
end)

T.test("enormous initial values give an error, not a hang or a NaN", function()
  for _, cells in ipairs{ { 16 }, { 12, 12 } } do
    T.raises(function()
      vp.simulation{ model = S.maxwell, grid = { cells = cells },
        initial = { n = function(x) return 1e300 * x end } }:run(1)
    end, "failed at t = 0")
  end
end)

T.test("a step in rho is named as the cause, and the advice works", function()
  local function run(rho)
    return vp.simulation{ model = S.maxwell, grid = { cells = 128 },
      initial = { rho = rho } }:run(1)
  end
  T.raises(function() run(function(x) return math.abs(x - 0.5) < 0.2 and 0.5 or 1 end) end,
    "initial rho is too sharp", "sqrt(beta) = 0.071")
  local function smooth(x)
    return 1 - 0.5 / (1 + math.exp(2 * (math.abs(x - 0.5) - 0.2) / 0.071))
  end
  T.equal(run(smooth), "end")
end)

T.test("a loss that takes a density below zero is named, whether or not the run fails", function()
  local run = "vp.simulation{ grid = { cells = 64 }, model = vp.model{ " ..
    "law = vp.kelvin_voigt{}, turnover = function(n, rho) return %s end } }:run(2)"
  T.contains(S.notices(run:format("-n")), "rho has fallen below zero, to -1,", "`turnover`")
  T.equal(S.notices(run:format("-50 * n * rho")):match("below zero"), nil)
  T.raises(function()
    vp.simulation{ model = S.maxwell:with{ turnover = function(n) return -n end },
      grid = { cells = 64 }, initial = { n = vp.noise{} } }:run(10)
  end, "failed at t = ", "rho has fallen below zero")
end)

T.test("a strain that frees the matrix to drift is told of, and named in a failure", function()
  local run = "vp.simulation{ model = vp.model{ law = vp.jeffrey{}, D = 0.0344, tau = 0.22 }, " ..
    "initial = { n = function(x) return 1 + 0.01 * math.cos(4 * math.pi * x) end }, " ..
    "grid = { cells = 256, boundary = %q } }:run(200)"
  T.contains(S.notices(run:format("periodic")), "mean(rho * (1 + du/dx)) vanishes")
  T.equal(S.notices(run:format("wall")):match("du/dx"), nil)

  local cos, sin, k = math.cos, math.sin, 2 * math.pi
  local sim = vp.simulation{ model = vp.model{ law = vp.viscous{}, tau = 0 },
    grid = { cells = 256 },
    initial = { rho = function(x) return 1 + 0.9 * cos(k * x) end,
      u = function(x) return -0.45 * sin(k * x) + 0.1 * cos(2 * k * x) end } }
  T.raises(function() sim:run(100) end, "mean(rho * (1 + du/dx)) vanishes", "smaller tau")
end)
