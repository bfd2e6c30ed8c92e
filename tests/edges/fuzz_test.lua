-- Seeded random tissues, edges and shapes on tiny grids. Each must keep what its edges prescribe,
-- and give one answer however it is posed or solved. VISCOPAT_FUZZ="FIRST LAST" tries other seeds.
local T = require "harness"
local vp = require "viscopat"

local cos, exp, pi, random, sin = math.cos, math.exp, math.pi, math.random, math.sin

local END = 2
local SIDES = { "left", "right", "bottom", "top" }

local function between(low, high) return low + (high - low) * random() end
local function pick(list) return list[random(#list)] end
local function chance(p) return random() < p end

-- A function of time, of about this size.
local function history(size)
  local at = pick{ 1, between(0.2, 1.8) }
  size = size * between(-1, 1)
  return pick{
    function() return size end,
    function(t) return size * sin(3 * t) end,
    function(t) return t < at and 0 or size end,
    function(t) return size * math.min(t, at) end,
    function(t) return size * exp(-((t - at) / 0.05)^2) end,
    function(t) return sin(7 * t) > 0 and size or 0 end,
  }
end

-- A function of the state and the place, near `level`.
local function coefficient(level)
  local wobble = history(0.5)
  return pick{
    function() return level end,
    function() return level end,
    function(s) return level * (0.5 + s.a / (1 + s.a)) end,
    function(_, x, y) return level * (1 + 0.5 * sin(3 * x + 2 * y)) end,
    function(_, x) return x < 0.4321 and level or 5 * level end,
    function(s) return level * (1 + wobble(s.t)) end,
    function(s) return level * exp(0.2 * s.mean.a - 0.2 * s.b) end,
  }
end

local function network(depth, varies)
  if depth == 0 or chance(0.3) then
    local kind, level = pick{ vp.spring, vp.dashpot }, between(1, 3)
    local modulus = varies and coefficient(level)
    if varies and chance(0.2) then
      modulus = function(s) return level * exp(0.2 * s.dilation) end
    end
    return function(term) return kind(modulus and term(modulus) or level) end
  end
  local join, a, b = pick{ vp.series, vp.parallel }, network(depth - 1, varies),
    network(depth - 1, varies)
  return function(term) return join(a(term), b(term)) end
end

local function random_side(case)
  local side = { matrix = case.law and pick{ "wall", "fixed", "free" } or "wall" }
  local function along(f, level)
    local tilt = case.dim == 2 and pick{ 0, 0.5 } or 0
    return function(t, s) return level + f(t) * (1 + tilt * cos(2 * s)) end
  end
  if case.law and chance(0.5) then
    side[side.matrix == "free" and "load" or "displacement"] = along(history(0.04), 0)
  end
  side.a, side.b = chance(0.25) and along(history(0.4), 1), chance(0.25) and along(history(1), 0)
  return side
end

local function random_case()
  local shape = pick{ "line", "line", "plane", "plane", "plane", "disc", "sphere" }
  local case = { dim = shape == "plane" and 2 or 1, sides = {}, nu = between(0, 0.4),
    geometry = (shape == "disc" or shape == "sphere") and shape or nil,
    cells = { random(7), random(5) }, length = { between(0.7, 2), between(0.7, 2) },
    law = chance(0.9) and network(2, chance(0.6)), carried = chance(0.7), reacts = chance(0.6) }
  case.diffusion = coefficient(0.1)
  for _, term in ipairs{ { "active", 0.1 }, { "tether", 1 }, { "drag", 1 }, { "taxis", 0.03 },
    { "far", 1e-3 }, { "fx", 0.03 }, { "fy", -0.03 } } do
    case[term[1]] = chance(term[1] == "active" and 0.8 or 0.35) and coefficient(term[2])
  end
  if case.drag and chance(0.3) then case.drag = function(_, x) return x < 0.4321 and 1 or 0 end end
  for axis = 1, case.dim do
    if case.geometry or chance(0.8) then
      case.sides[2 * axis - 1] = not case.geometry and random_side(case) or nil
      case.sides[2 * axis] = random_side(case)
    end
  end
  return case
end

-- `view` may mirror the x axis, or exchange it with y.
local function simulation(case, view, more)
  -- Along a periodic axis, what depends on place must be periodic too.
  local function wrap(x, axis)
    local length = case.length[axis]
    return case.sides[2 * axis] and x or length * (1 + sin(2 * pi * x / length + 1)) / 2
  end
  local function place(x, y)
    if view == "mirror" then x = case.length[1] - x end
    if view == "swap" then x, y = y, x end
    return wrap(x, 1), wrap(y, 2)
  end
  local function term(f, factor)
    return f and function(s) return (factor or 1) * f(s, place(s.x, s.y)) end or nil
  end
  local tissue = { fields = {
    a = { diffusion = term(case.diffusion), taxis = { b = term(case.taxis) },
      carried = case.carried,
      source = case.reacts and function(s) return s.a * (1 - s.a + 0.1 * s.b) end or nil },
    b = { signed = true, diffusion = 0.05, long_range_diffusion = term(case.far),
      source = function(s)
        return s.a - s.b + (case.law and case.reacts and 0.3 * s.stress or 0)
      end },
    c = {} } }
  if case.law then
    tissue.law, tissue.nu, tissue.tether, tissue.drag = case.law(term), case.nu, term(case.tether),
      term(case.drag)
    tissue.active_stress = case.active and function(s) return s.a * term(case.active)(s) end or nil
    local fx, fy = term(case.fx, view == "mirror" and -1) or 0, case.dim == 2 and term(case.fy) or 0
    tissue.force = view == "swap" and { fy, fx } or { fx, fy }
  end
  local order = ({ mirror = { 2, 1, 3, 4 }, swap = { 3, 4, 1, 2 } })[view] or { 1, 2, 3, 4 }
  local boundary = {}
  for i, side in pairs(case.sides) do
    local function of(f)
      return f and function(t, s)
        return f(t, case.dim == 1 and 0 or view == "mirror" and i > 2 and case.length[1] - s or s)
      end or nil
    end
    boundary[SIDES[order[i]]] = { matrix = side.matrix, load = of(side.load),
      displacement = of(side.displacement), values = { a = of(side.a), b = of(side.b) } }
  end
  local function axes(pair)
    return view == "swap" and { pair[2], pair[1] } or { table.unpack(pair, 1, case.dim) }
  end
  more = more or {}
  return vp.simulation{ model = vp.tissue(tissue), output = more.output,
    solver = { check = more.check or false, linear = more.linear, rtol = more.rtol,
      max_steps = 50000 },
    grid = { cells = axes(case.cells), length = axes(case.length), geometry = case.geometry,
      boundary = next(boundary) and boundary },
    initial = { a = function(x, y)
      x, y = place(x, y or 0)
      return 1 + 0.3 * cos(2 * x + y)
    end } }
end

local function answer(case, sim, view)
  local nx, ny = case.cells[1], case.dim == 2 and case.cells[2] or 1
  local names = case.law and { "a", "b", "c", "ux", "dilation", "stress" } or { "a", "b" }
  local found = {}
  for _, name in ipairs(names) do
    local values, turned = sim:field(view == "swap" and name == "ux" and "uy" or name), {}
    for k = 0, nx * ny - 1 do
      local i, j = k % nx, k // nx
      local at = view == "mirror" and j * nx + nx - 1 - i or view == "swap" and i * ny + j or k
      turned[k + 1] = values[at + 1] * (view == "mirror" and name == "ux" and -1 or 1)
    end
    found[name] = turned
  end
  return found
end

local function check_edges(case, sim)
  for i, side in pairs(case.law and case.sides or {}) do
    local other = i <= 2 and 2 or 1
    local count, length = case.dim == 2 and case.cells[other] or 1, case.length[other]
    local given, mean = side.load or side.displacement, 0
    for k = 1, given and count or 0 do
      mean = mean + given(END, (k - 0.5) * length / count) / count
    end
    local R = case.length[1]
    local area = ({ disc = 2 * pi * R, sphere = 4 * pi * R^2 })[case.geometry]
      or case.dim == 2 and length or 1
    local edge = sim:edge(SIDES[i])
    T.near(side.matrix == "free" and edge.force / area or edge.displacement, mean, 2e-5, SIDES[i])
  end
end

local function try(seed)
  math.randomseed(seed)
  local case, file = random_case(), T.path(seed .. ".h5")
  local ran, sim = pcall(function()
    local sim = simulation(case, nil, { rtol = 1e-8 })
    sim:run(END)
    return sim
  end)
  if not ran then
    for _, cause in ipairs{ "the loads do not balance", "zero everywhere", "one cell thick" } do
      if sim:find(cause) then return end
    end
    error(sim)
  end
  check_edges(case, sim)
  local expected = answer(case, sim)
  sim:close()
  local function compare(label, other, view)
    other:run(END)
    for name, values in pairs(answer(case, other, view)) do
      local size = math.max(1, -math.min(table.unpack(values)), table.unpack(values))
      T.below(T.distance(values, expected[name]), 2e-4 * size, label .. ", " .. name)
    end
    other:close()
  end
  compare("KLU", simulation(case, nil, { linear = "klu", check = true }))
  compare("Krylov", simulation(case, nil, { linear = "krylov" }))
  if not case.geometry then compare("mirrored", simulation(case, "mirror"), "mirror") end
  if case.dim == 2 then compare("turned", simulation(case, "swap"), "swap") end
  local first = simulation(case, nil, { output = { file = file, every = 1 } })
  first:run(pick{ 0, 1, between(0, END) })
  first:close()
  compare("resumed", vp.simulation{ from = file, solver = { check = false } })
  os.remove(file)
end

local first, last = (os.getenv("VISCOPAT_FUZZ") or "1 8"):match("(%d+) (%d+)")
for seed = tonumber(first), tonumber(last) do
  T.test("random case " .. seed, function() try(seed) end)
end
