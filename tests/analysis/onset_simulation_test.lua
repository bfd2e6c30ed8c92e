-- Simulations just past an onset follow the amplitude equation.
local T = require "harness"
local vp = require "viscopat"

local SOLVER = { rtol = 1e-10, atol = 1e-13, check = false }

-- The complex amplitude of the wave along x in a field.
local function amplitude(sim, field, k)
  local values, info, re, im = sim:field(field), sim:info(), 0, 0
  local nx = info.cells[1]
  for i = 0, #values - 1 do
    local phase = k * (i % nx + 0.5) * info.length[1] / nx
    re, im = re + values[i + 1] * math.cos(phase), im - values[i + 1] * math.sin(phase)
  end
  return 2 * re / #values, 2 * im / #values
end

-- Runs until the amplitude along x passes a size. Returns it, and how much faster it then grows
-- than a small one.
local function excess_at(sim, field, k, size, linear)
  local t, last = 0, {}
  while math.abs((amplitude(sim, field, k))) < size do
    t = t + 0.1 / linear
    T.below(t, 20 / linear, "the time that the wave takes to grow")
    sim:run(t)
  end
  for i = 1, 3 do
    sim:run(t + i * 0.005 / linear)
    last[i] = amplitude(sim, field, k)
  end
  return last[2], (math.log(last[3] / last[1]) / 0.01 - 1) * linear
end

-- What the simulation says of the Landau coefficient, over what vp.onset says.
local function ratio(model, parameter, range, field, past, size)
  local onset = vp.onset(model, parameter, range[1], range[2], { field = field, length = range[3] })
  model = model:with{ [parameter] = onset.at * (1 + past) }
  local linear = model:growth_rate(onset.k)
  T.near(linear / (onset.slope * onset.at * past), 1, 0.02, "slope")
  local sim <close> = vp.simulation{ model = model, order = 8, solver = SOLVER,
    grid = { cells = 16, length = math.pi / onset.k, boundary = "wall" },
    initial = { [field] = function(x) return 1 + 1e-5 * math.cos(onset.k * x) end } }
  local a, excess = excess_at(sim, field, onset.k, size, linear)
  return excess / a ^ 2 / onset.landau
end

T.test("a fluid cortex, whose displacement grows for ever", function()
  local cortex = vp.tissue(T.reference("published")[1].tissue)
  T.near(ratio(cortex, "Pe", { 1, 20, 2 * math.pi }, "c", 1e-3, 0.03), 1, 0.01)
end)

T.test("the paper's model, whose matrix is only carried", function()
  for _, law in ipairs{ vp.maxwell{}, vp.kelvin_voigt{}, vp.jeffrey{} } do
    T.near(ratio(vp.model{ law = law }, "tau", { 0.01, 3 }, "n", 2e-4, 0.003), 1, 0.02)
  end
end)

-- No term is linear here. The onset is oscillatory if stretching removes little of c.
local gel = vp.tissue{
  law = vp.parallel(vp.spring(function(s) return s.c ^ 2 + s.dilation end),
    vp.series(vp.spring(2), vp.dashpot(function(s) return 1 / s.c end))),
  parameters = { pull = 1, removal = 4 },
  fields = { c = { diffusion = function(s) return 0.5 + 0.5 * s.c end, source = function(s, p)
    return s.c * (1 - s.c * s.mean.c) + (0.1 * s.stress - p.removal) * s.dilation
  end } },
  active_stress = function(s, p) return p.pull * s.c / (1 + s.c) + 0.2 * s.dilation_rate * s.c end,
  tether = function(s) return s.c end, drag = function(s) return 0.2 * s.c ^ 2 end,
}

-- With A₁ = A₂ = A₃ = A, the rate is linear + quadratic·A + (landau + 2 cross)·A². The two signs of
-- A tell the last two apart.
local function check_hexagons(model, parameter, range, field, past, size)
  local onset = vp.onset(model, parameter, range[1], range[2], { field = field, dim = 2 })
  model = model:with{ [parameter] = onset.at * (1 + past) }
  T.equal(onset.frequency, 0)
  local k, a, excess = onset.k, {}, {}
  for i, seed in ipairs{ size / 20, -size / 20 } do
    local sim <close> = vp.simulation{ model = model, order = 8, solver = SOLVER,
      grid = { cells = { 16, 10 }, length = { 2 * math.pi / k, 2 * math.pi / k / 3 ^ 0.5 },
        boundary = "wall" },
      initial = { [field] = function(x, y)
        local oblique = 2 * math.cos(k * x / 2) * math.cos(k * y * 3 ^ 0.5 / 2)
        return 1 + seed * (math.cos(k * x) + oblique)
      end } }
    a[i], excess[i] = excess_at(sim, field, k, size, model:growth_rate(k, { dim = 2 }))
  end
  local cubic = (excess[1] / a[1] - excess[2] / a[2]) / (a[1] - a[2])
  T.near((excess[1] / a[1] - cubic * a[1]) / onset.quadratic, 1, 0.01, "quadratic")
  T.near(cubic / (onset.landau + 2 * onset.cross), 1, 0.02, "landau + 2 cross")
end

T.test("hexagons, in the paper's model and where the moduli vary", function()
  check_hexagons(vp.model{ law = vp.maxwell{} }, "tau", { 0.01, 1 }, "n", 5e-3, 1.5e-3)
  check_hexagons(gel, "pull", { 1, 60 }, "c", 1e-3, 1.5e-4)
end)

-- The two waves' complex amplitudes, { A, B }, over the period that starts at t.
local function demodulate(sim, k, frequency, t)
  local waves = { { re = 0, im = 0 }, { re = 0, im = 0 } }
  for j = 0, 7 do
    local now = t + j * math.pi / 4 / frequency
    sim:run(now)
    local re, im = amplitude(sim, "c", k)
    local cos, sin = math.cos(frequency * now) / 8, math.sin(frequency * now) / 8
    for i, sign in ipairs{ 1, -1 } do
      waves[i].re = waves[i].re + re * cos + sign * im * sin
      waves[i].im = waves[i].im + sign * im * cos - re * sin
    end
  end
  return waves
end

T.test("two opposed waves of unequal size, in growth and in phase", function()
  local onset = vp.onset(gel:with{ removal = 1 }, "pull", 1, 60)
  local model, k = gel:with{ removal = 1, pull = onset.at * 1.0002 }, onset.k
  local root = model:roots(k)[1]
  T.near((root.im - onset.frequency) / (onset.imaginary.slope * onset.at * 0.0002), 1, 0.01)
  local sim <close> = vp.simulation{ model = model, order = 8, solver = SOLVER,
    grid = { cells = 24, length = 2 * math.pi / k },
    initial = { c = function(x) return 1 + 0.005 * math.cos(k * x) end,
      ux = function(x) return 0.004 * math.cos(k * x) end } }
  local period = 2 * math.pi / root.im
  local span = 10 * period
  local before = demodulate(sim, k, root.im, 20 * period)
  local after = demodulate(sim, k, root.im, 20 * period + span)
  local function size(z) return math.sqrt(z.re ^ 2 + z.im ^ 2) end
  local power = {}
  for i = 1, 2 do
    power[i] = size(before[i]) * size(after[i])
  end
  T.below(2, math.max(power[1] / power[2], power[2] / power[1]), "how unequal they are")
  for i = 1, 2 do
    local a, b = before[i], after[i]
    local growth = math.log(size(b) / size(a)) / span - root.re
    local turning = math.atan(a.re * b.im - a.im * b.re, a.re * b.re + a.im * b.im) / span
    for got, of in pairs{ [growth] = onset, [turning] = onset.imaginary } do
      local own, other = of.landau * power[i], of.cross * power[3 - i]
      T.near((got - own - other) / (math.abs(own) + math.abs(other)), 0, 0.02)
    end
  end
end)
