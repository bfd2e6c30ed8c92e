-- Simulations of tissues: seeded random ones against linear theory and conservation, fields of very
-- different sizes, and two published figures.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local cos, pi = math.cos, math.pi

local function between(low, high) return low + (high - low) * math.random() end

local function random_law()
  return vp[S.named[math.random(#S.named)]]{}
end

-- Three fields that are steady at 1. Without `reacts`, none has a source.
local function random_tissue(reacts)
  local k = {}
  for i = 1, 8 do k[i] = between(0.5, 1.5) end
  return vp.tissue{
    law = random_law(),
    fields = {
      a = { diffusion = function(s) return 0.02 * k[1] * (1 + s.b) end, taxis = { c = 0.02 * k[2] },
        source = reacts and function(s) return k[3] * s.a * (1 - s.a) + 0.2 * s.dilation end or 0 },
      b = { source = reacts and function(s) return k[4] * (s.a - s.b) end or 0 },
      c = { diffusion = 0.02 * k[5], long_range_diffusion = 1e-4 * k[6], signed = true,
        carried = math.random(2) == 1,
        source = reacts and function(s)
          return s.a - s.c * s.mean.b + 0.1 * s.dilation_rate
        end or 0 },
    },
    active_stress = function(s) return 0.2 * k[7] * s.a * (s.b + 0.002 * s.laplacian.b) end,
    tether = function(s) return 4 * k[8] * s.b end,
    drag = math.random(2) == 1 and between(0.5, 2) or 0,
  }
end

-- The amplitude of cos 2πx in a field on a line.
local function amplitude(sim, name)
  local x, values, sum = sim:coordinates(), sim:field(name), 0
  for i = 1, #x do sum = sum + (values[i] - 1) * cos(2 * pi * x[i]) end
  return 2 * sum / #x
end

T.test("a small wave grows or decays at the rate that growth_rate gives", function()
  local compared = 0
  for seed = 1, 60 do
    math.randomseed(seed)
    local tissue = random_tissue(true)
    local roots = tissue:roots(2 * pi)
    local rate, gap = tissue:growth_rate(2 * pi), roots[1].re - roots[2].re
    -- The leading root must have had the time to outlast the next.
    if gap > 0.15 and math.abs(rate) < gap then
      local wait = 14 / gap
      local size = 1e-5 * math.min(10, math.exp(-rate * wait))
      local sim <close> = vp.simulation{ model = tissue, grid = { cells = 16 }, order = 8,
        initial = { a = function(x) return 1 + size * cos(2 * pi * x) end },
        solver = { rtol = 1e-8, check = false } }
      sim:run(wait)
      local before = amplitude(sim, "a")
      sim:run(wait + 1)
      T.near(math.log(amplitude(sim, "a") / before), rate, 2e-3, "seed " .. seed)
      compared = compared + 1
    end
  end
  T.below(5, compared)
end)

T.test("fields without sources keep their totals to round-off", function()
  for seed, grid in ipairs{
    { cells = 40 }, { cells = 33, boundary = "wall" }, { cells = { 12, 10 } },
    { cells = { 9, 12 }, boundary = "wall" }, { cells = 600 }, { cells = { 4, 4 } },
  } do
    math.randomseed(seed)
    local sim <close> = vp.simulation{ model = random_tissue(false), grid = grid,
      order = seed % 2 == 0 and 4 or 2, solver = { rtol = 1e-4, check = false },
      initial = { a = S.wavy.n, b = S.wavy.rho, c = vp.noise{ sd = 0.1, modes = 1 } } }
    local before = {}
    for name in ("abc"):gmatch(".") do before[name] = sim:field(name):mean() end
    sim:run(3)
    for name, mean in pairs(before) do T.near(sim:field(name):mean(), mean, 2e-14, name) end
  end
end)

-- The same equations, with a in units of `small` and b in units of `large`.
local function scaled(small, large, cells)
  local sim = vp.simulation{
    model = vp.tissue{
      law = vp.maxwell{},
      fields = {
        a = { uniform = small, diffusion = 0.01, taxis = { b = 0.005 / large },
          source = function(s) return s.a * (1 - s.a / small) end },
        b = { uniform = large, source = function(s) return s.a / small * large - s.b end },
        c = { uniform = 0, signed = true, diffusion = 0.02,
          source = function(s) return s.b / large * small - s.a - s.c end },
      },
      active_stress = function(s) return 0.2 * s.a / small * s.b / large + 0.1 * s.c / small end,
      tether = 5,
    },
    grid = { cells = cells }, solver = { check = false },
    initial = {
      a = function(x, y) return small * S.wavy.n(x, y) end,
      b = function(x, y) return large * S.wavy.rho(x, y) end,
      c = function(x) return 0.1 * small * cos(2 * pi * x) end,
    },
  }
  sim:run(2)
  return { sim:field("a") / small, sim:field("b") / large, sim:field("c") / small, sim:field("ux") }
end

T.test("fields of size 1e-9 and 1e12, side by side, are both accurate", function()
  for _, cells in ipairs{ 48, { 16, 16 } } do
    local plain = scaled(1, 1, cells)
    for i, field in ipairs(scaled(1e-9, 1e12, cells)) do
      T.below(T.distance(field, plain[i]), 1e-5)
    end
  end
end)

T.test("the active fluid after Bois et al. has its one-peak and two-peak states", function()
  local cortex = vp.tissue{ law = vp.dashpot(1), fields = { c = { diffusion = 1 } }, drag = 1,
    active_stress = function(s) return 25 * s.c / (1 + s.c) end }
  -- The peak is put on the centre of a cell.
  local function peak(waves, t)
    local shift = pi / 512
    local sim = vp.simulation{ model = cortex, grid = { cells = 512, length = 2 * pi }, order = 6,
      initial = { c = function(x) return 1 + 0.3 * cos(waves * (x - shift)) end },
      solver = { rtol = 1e-8, check = false } }
    sim:run(t)
    return sim
  end
  local one = peak(1, 40)
  T.near(one:field("c"):max(), 8.27126, 1e-5)
  -- The independent figure for v is the largest of 64 points.
  local v, fastest = one:field("vx"), 0
  for i = 1, #v, 8 do fastest = math.max(fastest, v[i]) end
  T.near(fastest / 25, 0.24998, 1e-5)
  T.near(peak(2, 8):field("c"):max(), 3.0951, 1e-4)
end)

T.test("the reduced model after Goehring et al. polarises", function()
  local function protein(own, other)
    return { diffusion = 0.1, source = function(s)
      return 1 - 0.3 * s.mean[own] - 0.3 * s[own] - 2 * s[other] ^ 2 * s[own]
    end }
  end
  local sim <close> = vp.simulation{
    model = vp.tissue{ fields = { A = protein("A", "P"), P = protein("P", "A") } },
    grid = { cells = 100, length = 50, boundary = "wall" }, solver = { rtol = 1e-8, check = false },
    initial = { A = function(x) return x < 25 and 3 or 0 end,
      P = function(x) return x > 25 and 3 or 0 end },
  }
  sim:run(100)
  T.near(sim:field("A")[1], 2.16349, 1e-5)
  T.near(sim:field("A")[100], 0.069333, 1e-6)
end)

T.test("an active stress that reads the rate of dilation is a bulk viscosity in 2D", function()
  local function dilation(law, viscosity, linear)
    local model = vp.tissue{ law = law, tether = 1, fields = { n = { diffusion = 0.1 } },
      active_stress = function(s) return 0.1 * s.n + viscosity * s.dilation_rate end }
    local sim = vp.simulation{ model = model, grid = { cells = { 8, 6 } },
      initial = { n = S.wavy.n }, solver = { linear = linear, notices = false } }
    sim:run(1)
    return sim:field("dilation")
  end
  local want = dilation(vp.law{ a0 = 1, a1 = 1, b1 = 1, c1 = 0.05, c2 = 0.05 }, 0)
  for _, linear in ipairs{ "klu", "krylov" } do
    local got = dilation(vp.law{ a0 = 1, a1 = 1, b1 = 1 }, 0.05, linear)
    T.below(T.distance(got, want), 1e-4 * want:max())
  end
end)
