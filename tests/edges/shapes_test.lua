-- Plates, discs and spheres against closed forms, and bodies that nothing holds.
local T = require "harness"
local vp = require "viscopat"

local abs, cos, exp, pi, sin, sqrt = math.abs, math.cos, math.exp, math.pi, math.sin, math.sqrt

local E, NU = 2, 0.3
local B = E / (1 + NU)
local C = B * NU / (1 - 2 * NU)
local SOLID = vp.spring(E)
local VARYING = vp.spring(function(s) return E + 1e-300 * s.c end)

local function body(tissue, grid, initial)
  tissue.fields, tissue.nu = tissue.fields or { c = {} }, tissue.law and NU
  return vp.simulation{ model = vp.tissue(tissue), grid = grid, initial = initial,
    solver = { rtol = 1e-8, atol = 1e-11, check = false } }
end

local function worst(sim, name, exact)
  local x, values, largest = sim:coordinates(), sim:field(name), 0
  for i = 1, #x do largest = math.max(largest, abs(values[i] - exact(x[i]))) end
  return largest
end

-- `errors(cells)` gives a table of errors, each of which must fall fourfold with twice the cells.
local function second_order(errors, limit)
  local coarse, fine = errors(32), errors(64)
  for name, error in pairs(fine) do
    T.below(error, limit, name)
    T.below(3.6 * error, coarse[name], name)
  end
end

-- In d dimensions, the solution of Δf = f that is 1 at the centre: I₀(z), or sinh(z)/z. Its slope
-- is z/d times that of two more dimensions.
local function bessel(d, z)
  local sum, term = 1, 1
  for k = 1, 40 do
    term = term * z^2 / (2 * k * (2 * k + d - 2))
    sum = sum + term
  end
  return sum
end

for d, geometry in pairs{ [2] = "disc", [3] = "sphere" } do
  local R = 1.5
  local area = d == 2 and 2 * pi * R or 4 * pi * R^2
  local function round(cells, rim)
    return { cells = cells, length = R, geometry = geometry, boundary = { right = rim } }
  end

  T.test("a free " .. geometry .. " under uniform active stress shrinks without stress", function()
    for _, law in ipairs{ SOLID, VARYING } do
      for _, cells in ipairs{ 1, 7 } do
        local sim <close> = body({ law = law, active_stress = function(s) return 0.1 * s.t end },
          round(cells, "free"))
        sim:run(1)
        local strain = -0.1 / (B + d * C)
        T.below(worst(sim, "ux", function(r) return strain * r end), 1e-10)
        T.below(worst(sim, "stress_hoop", function() return 0 end), 1e-10)
        T.below(worst(sim, "c", function() return exp(-d * strain) end), 1e-6)
        T.near(sim:edge("right").force, 0, 1e-9)
      end
    end
  end)

  T.test("the rim of a " .. geometry .. " bears what is asked of it", function()
    local pulled <close> = body({ law = SOLID }, round(5, { matrix = "free", load = 0.1 }))
    pulled:run(1)
    T.near(pulled:edge("right").force, 0.1 * area, 1e-9)
    T.near(pulled:edge("right").displacement, 0.1 * R / (B + d * C), 1e-10)
    local moved <close> = body({ law = SOLID, active_stress = 0.2 },
      round(5, { displacement = 0.03 }))
    moved:run(1)
    T.near(moved:edge("right").force, (0.2 + 0.03 / R * (B + d * C)) * area, 1e-9)
  end)

  T.test("a tethered " .. geometry .. " follows Bessel's functions, up to its centre", function()
    local k = sqrt(9 / (B + C))
    local function hoop(r) return bessel(d + 2, k * r) end
    local function dilation(r) return d * bessel(d, k * r) end
    local function radial(r) return B * (dilation(r) - (d - 1) * hoop(r)) + C * dilation(r) end
    local size = -0.1 / radial(R)
    for _, law in ipairs{ SOLID, VARYING } do
      second_order(function(cells)
        local sim <close> = body({ law = law, tether = 9, active_stress = 0.1 },
          round(cells, "free"))
        local held <close> = body({ law = law, tether = 9, active_stress = 0.1 },
          round(cells, { displacement = size * R * hoop(R) }))
        held:run(1)
        return {
          u = worst(sim, "ux", function(r) return size * r * hoop(r) end),
          radial = worst(sim, "stress_radial", function(r) return 0.1 + size * radial(r) end),
          hoop = worst(sim, "stress_hoop",
            function(r) return 0.1 + size * (B * hoop(r) + C * dilation(r)) end),
          centre = abs(sim:field("dilation")[1] - size * dilation(R / cells / 2)),
          force = abs(held:edge("right").force / area),
        }
      end, 1e-4)
    end
  end)

  T.test("a stiff core in a " .. geometry .. " takes Lamé's stress", function()
    local a, load = R / 2, 0.1
    local bulk = B + d * C
    -- Outside, u = p·r + q·a^d/r^(d−1), and inside (p + q)·r.
    local q = -999 * bulk / (1000 * bulk + (d - 1) * B)
    local p = load / (bulk - (d - 1) * B * q * (a / R)^d)
    local function errors(cells)
      local sim <close> = body(
        { law = vp.spring(function(s) return s.x < a and 1000 * E or E end) },
        round(cells, { matrix = "free", load = load }))
      sim:run(1)
      return { core = abs(sim:field("stress")[1] - 1000 * bulk * p * (1 + q)),
        rim = abs(sim:edge("right").displacement - p * R * (1 + q * (a / R)^d)) }
    end
    if d == 3 then return second_order(errors, 1e-4) end
    -- In a disc, each cell holds these solutions exactly.
    for name, error in pairs(errors(8)) do T.below(error, 1e-12, name) end
  end)

  T.test("a value held at the rim of a " .. geometry .. " soaks in as it should", function()
    second_order(function(cells)
      local sim <close> = body({ fields = { c = { diffusion = 0.25,
        source = function(s) return -s.c end } } },
        round(cells, { values = { c = 2 } }))
      sim:run(40)
      return { c = worst(sim, "c", function(r) return 2 * bessel(d, 2 * r) / bessel(d, 2 * R) end) }
    end, 1e-3)
  end)
end

T.test("a plate under a load, or between walls, bears the forces of plane elasticity", function()
  for _, law in ipairs{ SOLID, VARYING } do
    local grid = { cells = { 6, 4 }, length = { 3, 2 } }
    grid.boundary = { left = "wall", right = { matrix = "free", load = 0.1 }, top = "free" }
    local pulled <close> = body({ law = law }, grid)
    pulled:run(1)
    local along = 0.1 * (B + C) / (B * (B + 2 * C))
    T.near(pulled:edge("right").displacement, 3 * along, 1e-8)
    T.near(pulled:edge("top").displacement, -2 * along * C / (B + C), 1e-8)
    T.near(pulled:edge("left").force, 0.2, 1e-8)
    T.near(pulled:edge("bottom").force, 0, 1e-8)
    grid.boundary = { left = "wall",
      bottom = { displacement = function(t) return t > 0.5 and 0.02 or 0 end } }
    local moved <close> = body({ law = law }, grid)
    moved:run(1)
    T.near(moved:edge("top").force, 3 * (B + C) * 0.01, 1e-8)
    T.near(moved:edge("right").force, 2 * C * 0.01, 1e-8)
  end
end)

T.test("a layer on a fixed base shears under a force along it, across a jump in stiffness",
function()
  second_order(function(cells)
    local sim <close> = body({ law = vp.spring(function(s) return s.y < 0.5 and 1000 * E or E end),
      force = { function(s) return 0.1 * s.y end, function(s) return -0.2 * s.y end } },
      { cells = { 2, cells }, boundary = { bottom = "fixed", top = "free" } })
    -- The stress at height y is that of all the force above it, a multiple of 1 − y².
    local function moved(y) return (11 / 24 / 1000 + y - y^3 / 3 - 11 / 24) / 2 end
    T.near(sim:edge("bottom").force, -0.1, 1e-7)
    return { along = abs(sim:field("ux")[2 * cells] - 0.2 / B * moved(1 - 0.5 / cells)),
      down = abs(sim:edge("top").displacement + 0.2 / (B + C) * moved(1)) }
  end, 1e-5)
end)

T.test("a free body neither drifts nor spins, whatever goes on inside it", function()
  for _, law in ipairs{ SOLID, vp.maxwell{},
    vp.kelvin_voigt{ eta = function(s) return s.c end } } do
    for _, cells in ipairs{ { 48 }, { 24, 16 } } do
      local sim <close> = vp.simulation{ solver = { check = false },
        model = vp.tissue{ law = law, fields = { c = { diffusion = 0.05 } },
          active_stress = function(s) return 0.1 * s.c end },
        grid = { cells = cells, length = { 1.5, cells[2] and 1 }, boundary = "free" },
        initial = { c = function(x, y)
          return 1 + exp(-8 * ((x - 0.4)^2 + 2 * ((y or 0) - x / 2)^2))
        end } }
      sim:run(1)
      local ux, uy = sim:field("ux"), cells[2] and sim:field("uy")
      local size = ux:max() - ux:min()
      T.below(0.02, size)
      T.below(abs(ux:mean()), 3e-4 * size)
      if uy then
        local xs, ys = sim:coordinates()
        local spin = 0
        for i = 1, #ux do
          spin = spin + (xs[(i - 1) % 24 + 1] - 0.75) * uy[i]
            - (ys[(i - 1) // 24 + 1] - 0.5) * ux[i]
        end
        T.below(abs(uy:mean()), 3e-4 * size)
        T.below(abs(spin / #ux), 3e-4 * size)
      end
    end
  end
end)

T.test("loads on a free body must balance, in force and in torque, at every time", function()
  local function free(load) return { matrix = "free", load = load } end
  local function plate(left, right)
    local sim <close> = body({ law = vp.maxwell{} },
      { cells = { 6, 6 }, boundary = { left = free(left), right = free(right), top = "free",
        bottom = "free" } })
    sim:run(3)
    return sim:edge("left").displacement, sim:edge("right").displacement
  end
  local left, right = plate(0.1, 0.1)
  T.below(0.1, left)
  T.near(left, right, 1e-8)
  local function bending(_, y) return y - 0.5 end
  T.near(plate(bending, bending), 0, 1e-8)
  T.raises(function() plate(0.1, 0.11) end, "at t = 0,", "the loads do not balance")
  T.raises(function() plate(0, bending) end, "at t = 0,", "torques")
  T.raises(function() plate(0.1, function(t) return t < 2 and 0.1 or 0 end) end, "at t = 2,",
    "balance")
  T.raises(function() body({ law = SOLID, force = { 1 } }, { cells = 4 }) end, "balance")
  local dragged <close> = body({ law = SOLID, drag = 4 },
    { cells = 1, boundary = { left = "free", right = free(0.1) } })
  dragged:run(2)
  T.near(dragged:edge("right").displacement - dragged:edge("left").displacement, 0.1, 1e-8)
end)

T.test("a held value that swings in time and along its edge sends in a damped wave", function()
  -- c = exp(−a·x)·cos(t − b·x)·cos(y) solves ∂ₜc = Δc if a² − b² = 1 and 2ab = 1.
  local a = sqrt((1 + sqrt(2)) / 2)
  local function exact(t, x, y) return exp(-a * x) * cos(t - x / (2 * a)) * cos(y) end
  second_order(function(cells)
    local n = cells // 4
    local sim <close> = body({ fields = { c = { diffusion = 1, signed = true } } },
      { cells = { n, n }, length = { 1, pi }, boundary = { top = "wall",
        left = { values = { c = function(t, y) return exact(t, 0, y) end } },
        right = { values = { c = function(t, y) return exact(t, 1, y) end } } } },
      { c = function(x, y) return exact(0, x, y) end })
    sim:run(2)
    local xs, ys = sim:coordinates()
    local largest = 0
    for i, value in ipairs(sim:field("c")) do
      largest = math.max(largest, abs(value - exact(2, xs[(i - 1) % n + 1], ys[(i - 1) // n + 1])))
    end
    return { c = largest }
  end, 1e-3)
end)

T.test("long-range terms carry nothing through an edge, so a cosine is a mode", function()
  second_order(function(cells)
    local sim <close> = body({ fields = { b = {},
      c = { signed = true, diffusion = 0.1, long_range_diffusion = 0.05 },
      n = { long_range_taxis = { b = 0.1 } } } },
      { cells = cells, length = pi, boundary = "wall" },
      { b = function(x) return 1 + 0.1 * cos(x) end, c = function(x) return cos(2 * x) end })
    sim:run(1)
    T.near(sim:field("n"):mean(), 1, 1e-12)
    T.below(1.009, sim:field("n")[1])
    return { c = worst(sim, "c", function(x) return exp(-0.4 - 0.8) * cos(2 * x) end) }
  end, 1e-3)
end)

T.test("at a held value, only ordinary diffusion crosses the edge", function()
  -- The steady state of c″ − c⁗/8 = 3c/2, with c = 1 and c‴ = 0 at the edge.
  local k, m = sqrt(2), sqrt(6)
  local function cosh(z) return (exp(z) + exp(-z)) / 2 end
  local function sinh(z) return (exp(z) - exp(-z)) / 2 end
  local ratio = -k^3 * sinh(k) / (m^3 * sinh(m))
  local function shape(x) return cosh(k * x) + ratio * cosh(m * x) end
  second_order(function(cells)
    local sim <close> = body({ fields = { c = { diffusion = 1, long_range_diffusion = 1 / 8,
      source = function(s) return -1.5 * s.c end } } },
      { cells = cells, boundary = { right = { values = { c = 1 } } } })
    sim:run(30)
    return { c = worst(sim, "c", function(x) return shape(x) / shape(1) end) }
  end, 1e-3)
end)

T.test("vp.model has edges, and its tissue gives the same answer", function()
  local model = vp.model{ law = vp.sls{}, tau = 0.05 }
  local results = {}
  for i, given in ipairs{ model, model:tissue() } do
    local sim <close> = vp.simulation{ model = given, solver = { check = false },
      grid = { cells = 32,
      boundary = { left = { matrix = "fixed", values = { n = 2 } },
        right = { matrix = "free", load = function(t) return 0.05 * sin(t) end } } } }
    sim:run(2)
    T.near(sim:edge("right").force, 0.05 * sin(2), 1e-6)
    T.below(1.6, sim:field("n")[1])
    results[i] = sim:field("ux")
  end
  T.below(T.distance(results[1], results[2]), 1e-6)
end)
