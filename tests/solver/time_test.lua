-- Terms that read the time: no pulse is stepped over, and a switch acts exactly when it says.
local T = require "harness"
local vp = require "viscopat"

local abs, exp, max, min, pi, sin, sqrt = math.abs, math.exp, math.max, math.min, math.pi, math.sin,
  math.sqrt
local function tanh(x) return 1 - 2 / (exp(2 * x) + 1) end
tanh = rawget(math, "tanh") or tanh

local function clamp(x) return min(1, max(0, x)) end

-- Each is a function of (t − centre)/width, with its integral.
local PULSES = {
  { "Gaussian", function(z) return exp(-z^2) end, sqrt(pi) },
  { "triangle", function(z) return max(0, 1 - abs(z)) end, 1 },
  { "parabola", function(z) return max(0, 1 - z^2) end, 4 / 3 },
  { "two tanh steps", function(z) return tanh(z + 1) - tanh(z - 1) end, 4 },
  { "two logistic steps", function(z) return 1 / (1 + exp(-z - 1)) - 1 / (1 + exp(1 - z)) end, 2 },
  { "two ramps", function(z) return clamp(z + 2) - clamp(z) end, 2 },
  { "a rational bump", function(z) return 1 / (1 + z^2)^2 end, pi / 2 },
  { "a power's bump", function(z) return (1 + z^2)^-2.5 end, 4 / 3 },
  { "a flat top", function(z) return 1 / (1 + z^40) end, 2 * (pi / 40) / sin(pi / 40) },
  { "a box", function(z) return abs(z) < 1 and 1 or 0 end, 2 },
  { "an arch between switches", function(z) return z > -1 and z <= 1 and 1 - z^2 or 0 end, 4 / 3 },
  { "a half circle", function(z) return z^2 < 1 and sqrt(1 - z^2) or 0 end, pi / 2 },
  { "a burst", function(z) return abs(z) < pi and sin(10 * z)^2 or 0 end, pi },
}

local function fed(source, grid, initial)
  return vp.simulation{ model = vp.tissue{ fields = { c = { source = source } } },
    grid = grid or { cells = 2 }, initial = initial, solver = { check = false } }
end

for _, case in ipairs(PULSES) do
  local name, shape, area = table.unpack(case)
  T.test("a source delivers all of " .. name .. ", however short and late", function()
    for _, when in ipairs{ { 5, 0.1 }, { 5, 1e-3 }, { 731.7, 1e-6 } } do
      local centre, width = table.unpack(when)
      local function rate(t) return shape((t - centre) / width) / (width * area) end
      local added <close> = fed(function(s) return rate(s.t) end)
      T.equal(added:run(1e4), "end")
      T.near(added:field("c")[1], 2, 2e-4, "added, width " .. width)
      local killed <close> = fed(function(s) return -rate(s.t) * s.c end)
      killed:run(1e4)
      T.near(killed:field("c")[1], exp(-1), 2e-4, "killed, width " .. width)
    end
  end)
end

T.test("a pulse that travels feeds every cell as it passes", function()
  for _, case in ipairs{ PULSES[1], PULSES[2], PULSES[4], PULSES[10] } do
    local name, shape, area = table.unpack(case)
    for _, cells in ipairs{ { 5 }, { 3, 2 } } do
      local sim <close> = fed(function(s)
        return shape((s.t - 20 - 30 * s.x - 7 * s.y) / 0.01) / (0.01 * area)
      end, { cells = cells })
      sim:run(100)
      T.near(sim:field("c"):min(), 2, 3e-4, name)
      T.near(sim:field("c"):max(), 2, 3e-4, name)
    end
  end
end)

T.test("a pulse is found where a field shapes it or times it", function()
  local sim <close> = vp.simulation{ grid = { cells = 3 }, solver = { check = false },
    model = vp.tissue{ fields = { a = {},
      b = { source = function(s) return 100 * exp(-((s.t - 50 * s.a) / 0.01)^2 - s.mean.a) end },
      c = { source = function(s) return 100 * max(0, s.a - abs(s.t - 200) / 0.01) end } } },
    initial = { a = { 1, 2, 3 } } }
  sim:run(1000)
  for i = 1, 3 do
    T.near(sim:field("b")[i], 1 + sqrt(pi) * exp(-2), 2e-4)
    T.near(sim:field("c")[i], 1 + i^2, 1e-3)
  end
end)

T.test("every crest of a wave counts, also where its troughs are flat", function()
  local sim <close> = fed(function(s) return max(0, sin(2 * pi * s.t) - 0.99) * 1000 end)
  sim:run(10)
  local half = math.acos(0.99)
  T.near(sim:field("c")[1], 1 + 10 * 1000 * (sin(half) - 0.99 * half) / pi, 2e-3)
  local square <close> = fed(function(s) return sin(2 * pi * s.t) > 0.5 and 3 or 0 end)
  square:run(10)
  T.near(square:field("c")[1], 11, 1e-9)
end)

T.test("a pulse of diffusion, of a held value or of a load leaves its mark", function()
  local function dose(t) return exp(-((t - 40) / 1e-3)^2) / (1e-3 * sqrt(pi)) end
  local spread <close> = vp.simulation{ grid = { cells = 16, length = 2 * pi }, order = 8,
    model = vp.tissue{ fields = { c = { signed = true,
      diffusion = function(s) return dose(s.t) end } } },
    initial = { c = function(x) return sin(x) end } }
  local before = spread:field("c"):max()
  spread:run(100)
  T.near(spread:field("c"):max() / before, exp(-1), 1e-4)

  local pulled <close> = vp.simulation{ model = vp.tissue{ law = vp.dashpot(4),
    fields = { c = {} } },
    grid = { cells = 4, boundary = { right = { matrix = "free", load = dose } } } }
  pulled:run(100)
  T.near(pulled:edge("right").displacement, 0.25, 1e-4)

  -- One cell, half a cell from the edge: ∂ₜc = 2D(value − c).
  local dipped <close> = vp.simulation{ model = vp.tissue{ fields = { c = { diffusion = 0.005 } } },
    grid = { cells = 1, boundary = { left = { values = { c = dose } } } }, initial = { c = 0 } }
  dipped:run(100)
  T.near(dipped:field("c")[1], 0.01 * exp(-0.01 * 60), 1e-6)
end)

T.test("terms that end, decay or are singular at the start cost few steps", function()
  for i, case in ipairs{
    { function(s) return exp(-s.t) end, 2 },
    { function(s) return s.t < 1 and 2 * sin(2 * pi * s.t)^2 or 0 end, 2 },
    { function(s) return s.t > 0 and 2 * s.t * exp(-s.t^2) or 0 end, 2 },
    { function(s) return s.t == 3 and 1e6 or 0 end, 1 },
    { function(s) return sqrt(s.t) * exp(-s.t) end, 1 + sqrt(pi) / 2 },
    { function(s) return max(s.t / 3, s.t * 0.1 / 0.3) * exp(-s.t) end, 4 / 3 },
    { function(s) return s.t * s.t - 10 * s.t + 24 < 0 and 1 or 0 end, 3 },
  } do
    local sim <close> = fed(case[1])
    sim:run(1e6)
    T.near(sim:field("c")[1], case[2], 1e-4, "case " .. i)
    T.below(sim:stats().steps, 500, "case " .. i)
  end
end)

T.test("the steady stop waits for the last pulse or switch, and then comes", function()
  for i, case in ipairs{ PULSES[1], PULSES[2], PULSES[4], PULSES[10] } do
    local sim <close> = fed(function(s) return 1 - s.c + (1 + s.x) * case[2](s.t - 300) end)
    T.equal(sim:run(1e5, { steady = 1e-6 }), "steady", case[1])
    T.below(310, sim:time(), "case " .. i)
    T.below(sim:time(), 400, "case " .. i)
  end
  local later <close> = vp.simulation{ model = vp.model{ law = vp.kelvin_voigt{}, tau = 0 },
    grid = { cells = 4, boundary = {
      right = { displacement = function(t) return t < 50 and 0 or 0.01 end } } } }
  T.equal(later:run(1e5, { steady = 1e-6 }), "steady")
  T.near(later:edge("right").displacement, 0.01, 1e-8)
end)

T.test("a switch of the active stress moves an elastic matrix at once, with its cells", function()
  for _, law in ipairs{ vp.elastic{}, vp.spring(function(s) return 1 + 0 * s.x + 0 * s.c end) } do
    local sim <close> = vp.simulation{ grid = { cells = 4, boundary = { right = "free" } },
      model = vp.tissue{ law = law, fields = { c = {} },
        active_stress = function(s) return s.t < 2 and 0 or 0.2 end } }
    sim:run(2)
    T.equal(sim:edge("right").displacement, 0, "an output at the switch shows the state before")
    sim:run(2 + 1e-6)
    T.near(sim:edge("right").displacement, -0.2, 1e-9)
    T.near(sim:field("c")[2], exp(0.2), 1e-4)
  end
end)

T.test("a run goes on alike from the start, from mid-load and from a switch", function()
  for _, name in ipairs{ "elastic", "maxwell", "kelvin_voigt", "burgers" } do
    for _, edge in ipairs{
      { matrix = "free", load = function(t) return t < 1 and 0.1 or t <= 2 and 0.2 or 0 end },
      { displacement = function(t) return t < 1 and 0.1 or t <= 2 and 0.2 or 0.05 end },
    } do
      local function made(file)
        return vp.simulation{ grid = { cells = 4, boundary = { right = edge } },
          model = vp.tissue{ law = vp[name]{}, fields = { c = {} }, tether = 1,
            active_stress = function(s) return 0.1 * s.x end },
          output = file and { file = file, every = 1 }, solver = { check = false } }
      end
      local whole <close> = made()
      whole:run(3)
      for _, t in ipairs{ 0, 1, 1.5, 2 } do
        local file = T.path(("%s%s%g.h5"):format(name, edge.load and "load" or "moved", t))
        local first = made(file)
        first:run(t)
        first:close()
        local second <close> = vp.simulation{ from = file, solver = { check = false } }
        second:run(3)
        for _, field in ipairs{ "c", "ux", "stress" } do
          T.below(T.distance(second:field(field), whole:field(field)), 5e-5, file .. " " .. field)
        end
      end
    end
  end
end)

T.test("a long schedule of doses, written with if, delivers each one", function()
  local first <close> = fed(function(s)
    for day = 1, 60 do
      if s.t > 24 * day and s.t <= 24 * day + 0.1 then return 10 * day end
    end
    return 0
  end)
  local summed <close> = fed(function(s)
    local rate = 0
    for day = 60, 1, -1 do
      if not (s.t >= 24 * day + 0.1 or s.t < 24 * day) then rate = rate + 10 * day end
    end
    return rate
  end)
  for _, day in ipairs{ 1, 17, 60 } do
    for _, sim in ipairs{ first, summed } do
      sim:run(24 * day + 1)
      T.near(sim:field("c")[1], 1 + day * (day + 1) / 2, 1e-6)
    end
  end
end)
