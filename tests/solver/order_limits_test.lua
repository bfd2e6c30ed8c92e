-- Orders 4, 6 and 8 where fields are not smooth, and what they refuse or warn of.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local ORDERS = { 4, 6, 8 }
local unchecked = { check = false }

local function patch(x, y) return (x - 0.5) ^ 2 + ((y or 0.5) - 0.5) ^ 2 < 0.04 and 1 or 0 end
local function wound(x, y) return 1 - patch(x, y) end

-- Runs, and returns the simulation and the least value that a field had in any frame.
local function lowest(name, t, options)
  local least = math.huge
  local sim = S.run(t, S.with(options, { output = { every = t / 50, call = function(sim)
    least = math.min(least, sim:field(name):min())
  end } }))
  return sim, least
end

T.test("fields without sources keep their totals, from smooth and from sharp starts", function()
  local model = vp.tissue{
    law = vp.kelvin_voigt{}, tether = 5, active_stress = function(s) return 0.2 * s.n end,
    fields = { n = { diffusion = 0.01, taxis = { rho = 0.05 } }, rho = {},
      w = { signed = true, diffusion = 0.01, long_range_diffusion = 1e-5 } },
  }
  for _, order in ipairs(ORDERS) do
    for _, grid in ipairs{ { cells = 16 }, { cells = 40, boundary = "wall" },
      { cells = { 12, 10 }, boundary = { "wall", "periodic" } } } do
      for _, n in ipairs{ S.wavy.n, patch } do
        local sim <close> = vp.simulation{ model = model, order = order, grid = grid,
          initial = { n = n, rho = S.wavy.rho, w = S.wavy.n }, solver = unchecked }
        local before = { n = sim:field("n"), rho = sim:field("rho"), w = sim:field("w") }
        sim:run(0.5)
        for name, field in pairs(before) do
          T.near(sim:field(name):mean(), field:mean(), 1e-13, name)
          T.below(0.01, T.distance(sim:field(name), field), name)
        end
      end
    end
  end
end)

T.test("a step diffuses into empty cells as the error function does, and stays positive", function()
  local model = vp.tissue{ fields = { n = { diffusion = 0.01 } } }
  local function exact(x)
    local sum = 0.5
    for m = 1, 99, 2 do
      local k = m * math.pi
      sum = sum + 2 * math.sin(k / 2) / k * math.cos(k * x) * math.exp(-0.01 * k * k)
    end
    return sum
  end
  for _, order in ipairs(ORDERS) do
    local errors = {}
    for i, cells in ipairs{ 32, 64 } do
      local options = { model = model, order = order, grid = { cells = cells, boundary = "wall" },
        initial = { n = function(x) return x < 0.5 and 1 or 0 end }, solver = unchecked }
      local sim, least = lowest("n", 1, options)
      T.near(least, 0, 1e-9)
      errors[i] = T.distance(sim:field("n"),
        vp.simulation(S.with(options, { initial = { n = exact } })):field("n"))
    end
    T.below(errors[2], math.min(2e-4, errors[1] / 3))
  end
end)

T.test("a wound closes, and a patch spreads, as they do at order 2", function()
  for _, case in ipairs{ { { cells = 128, boundary = "wall" }, 2e-3 },
    { { cells = { 20, 20 } }, 0.03 } } do
    for _, n in ipairs{ wound, patch } do
      local options = { grid = case[1], initial = { n = n },
        solver = { rtol = 1e-4, check = false } }
      local second = S.run(3, options)
      for _, order in ipairs(ORDERS) do
        local sim, least = lowest("n", 3, S.with(options, { order = order }))
        T.near(least, 0, 1e-9)
        T.below(S.distance(sim, second), case[2])
      end
    end
  end
end)

T.test("cells that spread in proportion to their density follow Barenblatt's front", function()
  local function exact(t)
    return function(x) return math.max(0, t ^ (-1 / 3) - (x - 5) ^ 2 / (6 * t)) end
  end
  local model = vp.tissue{ fields = { n = { diffusion = function(s) return s.n end } } }
  for _, order in ipairs(ORDERS) do
    local options = { model = model, order = order, grid = { cells = 64, length = 10 },
      initial = { n = exact(1) }, solver = unchecked }
    local sim, least = lowest("n", 1, options)
    T.near(least, 0, 1e-9)
    local want = vp.simulation(S.with(options, { initial = { n = exact(2) } }))
    T.below(T.distance(sim:field("n"), want:field("n")), 0.02)
  end
end)

-- Each of these only evens c out, so c cannot stray far from the range of its start.
T.test("a coefficient that all but vanishes in a hole, or outside it, keeps its sign", function()
  local function pull(s) return 0.001 * s.c end
  for _, f in ipairs{ function(s) return s.m + 1e-4 end, function(s) return 1.0001 - s.m end } do
    local function times(factor) return function(s) return factor * f(s) end end
    for name, case in pairs{
      diffusion = { { diffusion = times(0.01) } },
      signed = { { diffusion = times(0.01), signed = true } },
      root = { { diffusion = function(s) return 0.01 * math.sqrt(f(s)) end } },
      ["long range"] = { { long_range_diffusion = times(1e-4), signed = true } },
      both = { { diffusion = times(0.01), long_range_diffusion = 1e-12, signed = true } },
      ["own taxis"] = { { diffusion = 1e-6, taxis = { c = times(-0.01) } } },
      drag = { { diffusion = 1e-3 },
        { law = vp.spring(1), drag = times(100), active_stress = pull } },
      tether = { { diffusion = 1e-3 },
        { law = vp.kelvin_voigt{}, tether = times(1e7), active_stress = pull } },
    } do
      local model = vp.tissue(S.with(case[2] or {},
        { fields = { c = case[1], m = { carried = false } } }))
      for _, order in ipairs{ 4, 8 } do
        local sim <close> = S.run(20, { model = model, order = order, grid = { cells = 48 },
          initial = { m = wound, c = vp.noise{ sd = 0.05, modes = 8 } },
          solver = { max_steps = 2000, check = false } })
        T.near(sim:field("c"):min(), 1, 0.15, name)
        T.near(sim:field("c"):max(), 1, 0.15, name)
      end
    end
  end
end)

T.test("a hole in the matrix that is empty from the start stays so", function()
  for _, order in ipairs(ORDERS) do
    local sim, least = lowest("rho", 1, { model = vp.model{ law = vp.kelvin_voigt{} },
      order = order, grid = { cells = { 16, 15 } }, initial = { rho = wound }, solver = unchecked })
    T.near(least, 0, 1e-9)
    T.near(sim:field("rho"):min(), 0, 1e-9)
  end
end)

T.test("holes open until the matrix is below 1e-9 there, and never below -atol", function()
  for _, order in ipairs(ORDERS) do
    local sim, least = lowest("rho", 10000, { order = order,
      grid = { cells = { 24, 24 }, length = 0.4 },
      initial = { n = vp.noise{ sd = 0.01, seed = 1 } },
      solver = { rtol = 1e-4, max_steps = 2000, check = false } })
    T.near(least, 0, 1e-9)
    T.below(0, sim:field("n"):min())
  end
end)

T.test("a sharp patch moves to another grid without ripples below zero", function()
  local resample = require "viscopat.saved.resample"
  for _, boundary in ipairs{ "periodic", "wall" } do
    local old = { dim = 1, cells = { 10 }, boundary = { boundary }, edges = {}, geometry = "flat" }
    for _, floor in ipairs{ 0, 1e-6 } do
      local values = { floor, floor, floor, floor, 5, 5, floor, floor, floor, floor }
      local mean = vp.array(values):mean()
      local n = vp.array(resample(values, { density = true, order = 8 }, old,
        { dim = 1, cells = { 73 } }))
      T.near(n:min(), floor / 2, floor / 2 + 1e-300)
      T.below(n:max(), 6.3)
      T.near(n:mean(), mean, 1e-14)
    end
  end
end)

T.test("what has no higher order is refused by name", function()
  local function simulation(options)
    return function()
      vp.simulation(S.with({ model = S.maxwell, order = 4, grid = { cells = 16 } }, options))
    end
  end
  for _, order in ipairs{ 0, 1, 3, 10, 4.5, "4" } do
    T.raises(simulation{ order = order }, "order", "2, 4, 6 or 8")
  end
  T.raises(simulation{ scheme = "upwind" }, "order = 4", "the upwind scheme")
  for _, geometry in ipairs{ "disc", "sphere" } do
    T.raises(simulation{ grid = { cells = 16, geometry = geometry } }, "order = 4", geometry)
  end
  for words, edge in pairs{ ["a fixed edge"] = "fixed", ["a free edge"] = "free",
    ["held values"] = { values = { n = 1 } }, ["order = 2"] = { displacement = 0.01 } } do
    T.raises(simulation{ grid = { cells = 16, boundary = { right = edge } } }, "order = 4", words)
  end
end)

T.test("a higher order needs fewer cells for the unstable band", function()
  local function notices(order, cells)
    return S.notices(("vp.simulation{ model = vp.model{ law = vp.maxwell{} }, order = %d, " ..
      "grid = { cells = %d } }"):format(order, cells))
  end
  local before = math.huge
  for _, order in ipairs{ 2, 4, 8 } do
    local enough = tonumber(notices(order, 6):match("too coarse.*at least cells = (%d+)"))
    T.below(enough, before - 1)
    T.contains(notices(order, enough - 1), "too coarse")
    T.equal(notices(order, enough), "")
    before = enough
  end
end)

T.test("a wave of five cells is unresolved at order 2 alone, and a step at every order", function()
  local function notices(order, start)
    return S.notices(("vp.simulation{ order = %d, grid = { cells = 20 },"
      .. "model = vp.tissue{ fields = { c = { diffusion = 1e-6 } } },"
      .. "initial = { c = function(x) return %s end } }:run(1)"):format(order, start))
  end
  for order = 2, 8, 2 do
    T.equal(notices(order, "2 + math.sin(8 * math.pi * x)") == "", order > 2)
    T.contains(notices(order, "x < 0.5 and 1 or 2"), "varies from one cell")
  end
end)

T.test("the most fields that a tissue may have diffuse at order 4", function()
  local fields, initial = {}, {}
  for i = 1, 32 do
    fields["c" .. i] = { diffusion = i / 1000 }
    initial["c" .. i] = function(x) return 1 + 0.1 * math.cos(2 * math.pi * x) end
  end
  local sim = S.run(1, { model = vp.tissue{ law = vp.maxwell{}, tether = 1, fields = fields },
    order = 4, grid = { cells = 32 }, initial = initial, solver = unchecked })
  T.equal(sim:stats().linear, "krylov")
  T.near(sim:pattern{ field = "c32" }.amplitude, 0.1 * math.exp(-0.128 * math.pi ^ 2), 1e-5)
end)
