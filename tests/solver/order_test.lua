-- Orders 4, 6 and 8: how fast their errors fall.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local cos, sin, pi = math.cos, math.sin, math.pi
local ORDERS = { 4, 6, 8 }
local exacting = { rtol = 1e-11, atol = 1e-13, check = false }

-- What the time steps and the ten digits of the reference answers leave.
local FLOOR = 5e-9

for _, file in ipairs{ "tissue", "moduli", "continuum" } do
  for _, case in ipairs(T.reference(file)) do
    if file ~= "continuum" or not case.points[2] then
      T.test("every quantity converges at each order: " .. case.name, function()
        for _, order in ipairs(ORDERS) do
          local options = { order = order, solver = exacting }
          local coarse, fine = S.errors_on(case, 1, options), S.errors_on(case, 3, options)
          -- Eight cells a side are too few for the full rate.
          local rate = order * (case.points[2] and 0.8 or 0.9)
          for name, error in pairs(fine) do
            T.below(error, coarse[name] / 3 ^ rate + case.uncertainty + FLOOR, name .. " " .. order)
          end
        end
      end)
    elseif case.name == "2D maxwell" then
      T.test("each order shows its rate: " .. case.name, function()
        for _, order in ipairs(ORDERS) do
          local options = { order = order, solver = S.with(S.tight, { check = false }) }
          local ratio = S.error_on(case, 3, options) / S.error_on(case, 5, options)
          T.near(math.log(ratio, 5 / 3), order, order / 8)
        end
      end)
    end
  end
end

T.test("order 8 gives the saturated pattern on 160 cells, as closely as it is known", function()
  local case = T.reference("pattern")[1]
  T.below(S.error_on(case, 5, { order = 8, solver = S.tight }), case.uncertainty)
end)

T.test("a density and a signed field diffuse between walls at each order", function()
  local function wave(k, t)
    return function(x, y)
      return 1 + 0.3 * cos(k * x) * cos(k * (y or 0)) * math.exp(-0.1 * (y and 2 or 1) * k * k * t)
    end
  end
  local function exact(t) return { a = wave(pi, t), b = wave(2 * pi, t) } end
  local model = vp.tissue{
    fields = { a = { diffusion = 0.1 }, b = { diffusion = 0.1, signed = true } } }
  for _, order in ipairs(ORDERS) do
    for dim = 1, 2 do
      local errors = {}
      for i, cells in ipairs{ 12, 24 } do
        local options = { model = model, order = order, initial = exact(0),
          solver = { rtol = 1e-13, atol = 1e-15, check = false },
          grid = { cells = { cells, dim == 2 and cells or nil }, boundary = "wall" } }
        local got = S.run(0.5, options)
        local want = vp.simulation(S.with(options, { initial = exact(0.5) }))
        errors[i] = { T.distance(got:field("a"), want:field("a")),
          T.distance(got:field("b"), want:field("b")) }
      end
      for k = 1, 2 do T.near(math.log(errors[1][k] / errors[2][k], 2), order, 0.4) end
    end
  end
end)

-- So the rates on periodic grids hold between walls too.
T.test("a run between walls is half of a periodic one, in every quantity", function()
  local initial = {
    n = function(x, y) return 1 + 0.2 * cos(2 * pi * x) * cos(4 * pi * (y or 0)) end,
    rho = function(x, y) return 1 + 0.1 * cos(4 * pi * x) + 0.1 * cos(2 * pi * (y or 0)) end,
    ux = function(x, y) return 0.01 * sin(2 * pi * x) * cos(2 * pi * (y or 0)) end,
  }
  for _, order in ipairs(ORDERS) do
    -- The narrowest has fewer cells than a stencil has points.
    for _, cells in ipairs{ { 3 }, { 12 }, { 7, 5 } } do
      local base = { order = order, initial = initial, solver = exacting }
      local boxed = S.run(1, S.with(base,
        { grid = { cells = cells, length = 0.5, boundary = "wall" } }))
      local periodic = S.run(1, S.with(base,
        { grid = { cells = { 2 * cells[1], cells[2] and 2 * cells[2] } } }))
      for _, name in ipairs{ "n", "rho", "ux", "vx", "stress", "dilation",
        table.unpack(cells[2] and { "uy", "vy", "stress_xx", "stress_xy", "strain_xy" } or {}) } do
        local got, want, nx = boxed:field(name), periodic:field(name), cells[1]
        for k = 0, #got - 1 do
          T.near(got[k + 1], want[k // nx * 2 * nx + k % nx + 1], 1e-8, name)
        end
      end
    end
  end
end)

-- The steady state of c″ − c + source = 0, with c′ = 0 at both walls.
T.test("a term with a slope at a wall lowers the order to 2", function()
  local function rate(source, steady)
    local errors = {}
    for i, cells in ipairs{ 8, 16 } do
      local options = { order = 4, solver = exacting, grid = { cells = cells, boundary = "wall" },
        model = vp.tissue{ fields = { c = { diffusion = 1, source = source } } } }
      errors[i] = T.distance(S.run(40, options):field("c"),
        vp.simulation(S.with(options, { initial = { c = steady } })):field("c"))
    end
    return math.log(errors[1] / errors[2], 2)
  end
  T.near(rate(function(s) return 1 + math.cos(pi * s.x) - s.c end,
    function(x) return 1 + cos(pi * x) / (1 + pi ^ 2) end), 4, 0.2)
  T.near(rate(function(s) return s.x - s.c end,
    function(x) return x + (math.exp(1 - x) - math.exp(x)) / (math.exp(1) + 1) end), 2, 0.3)
end)

-- The steady state of u″ + force = 0, with u = 0 at both walls.
T.test("a body force lowers the order to 2 only if it pushes on a wall", function()
  local function rate(force, steady)
    local errors = {}
    for i, cells in ipairs{ 8, 16 } do
      local sim <close> = vp.simulation{ order = 4, solver = exacting,
        grid = { cells = cells, boundary = "wall" },
        model = vp.tissue{ law = vp.spring(1), force = { force }, fields = { c = {} } } }
      errors[i] = math.abs(sim:field("u")[cells // 2] - steady(0.5 - 0.5 / cells))
    end
    return math.log(errors[1] / errors[2], 2)
  end
  T.near(rate(function(s) return math.sin(pi * s.x) end,
    function(x) return sin(pi * x) / pi ^ 2 end), 4, 0.2)
  T.near(rate(1, function(x) return x * (1 - x) / 2 end), 2, 0.2)
end)

local function start(order, grid, initial, output)
  return vp.simulation{ model = vp.model{ law = vp.kelvin_voigt{} }, order = order, grid = grid,
    initial = initial, output = output, solver = { check = false } }
end

T.test("a given displacement keeps the order, as its strains show", function()
  local function ux(x, y) return 0.01 * sin(2 * pi * x) * cos(2 * pi * y) end
  local function dilation(x, y) return 0.02 * pi * cos(2 * pi * x) * cos(2 * pi * y) end
  local function shear(x, y) return -0.01 * pi * sin(2 * pi * x) * sin(2 * pi * y) end
  for _, order in ipairs(ORDERS) do
    for name, exact in pairs{ dilation = dilation, strain_xy = shear } do
      local errors = {}
      for i, cells in ipairs{ 14, 28 } do
        local grid = { cells = { cells, cells }, boundary = { "wall", "periodic" } }
        errors[i] = T.distance(start(order, grid, { ux = ux }):field(name),
          start(order, grid, { n = function(x, y) return 1 + exact(x, y) end }):field("n") - 1)
      end
      T.near(math.log(errors[1] / errors[2], 2), order, 0.3, name)
    end
  end
end)

T.test("a pattern's amplitude keeps the order, wherever its peaks lie", function()
  local function wave(x, y, shift) return cos(2 * pi * (x + 2 * y) + shift) end
  for name, case in pairs{
    line = { 1, function(x, _, shift) return 1 + 0.5 * wave(x, 0, shift) end },
    stripes = { 2, function(x, y, shift) return 1 + 0.5 * wave(x, y, shift) end },
    spots = { 2,
      function(x, y, shift) return 1 + 0.4 * wave(x, y, shift) + 0.1 * wave(x, 0, 1) end },
    walls = { 2, function(x, y) return 1 + 0.5 * cos(3 * pi * x) * cos(2 * pi * y) end, "wall" },
  } do
    for _, order in ipairs(ORDERS) do
      for _, cells in ipairs{ 12, 24, 48 } do
        -- The remainder of interpolating the shortest wave, half a cell from the middle point.
        local bound = (2 * pi * (name == "line" and 1 or 2.3) / cells / 2) ^ (order + 1) + 1e-12
        for shift = 0.1, 0.6, 0.2 do
          local sim <close> = start(order,
            { cells = { cells, case[1] == 2 and cells or nil }, boundary = case[3] },
            { n = function(x, y) return case[2](x, y, shift) end })
          T.near(sim:pattern().amplitude, 0.5, bound, ("%s, order %d"):format(name, order))
        end
      end
    end
  end
end)

T.test("the amplitude of a step or a spike does not overshoot, and a file agrees", function()
  for _, order in ipairs(ORDERS) do
    for _, width in ipairs{ 1, 2, 3, 10 } do
      local function n(x) return x < width / 32 and 2 or 1 end
      T.near(start(order, { cells = 32 }, { n = n }):pattern().amplitude, 0.5, 1e-12)
    end
  end
  local sim = start(6, { cells = 16 }, S.wavy, { file = "amplitude.h5" })
  local amplitude = sim:pattern().amplitude
  sim:close()
  local saved <close> = vp.open("amplitude.h5")
  T.equal(saved:pattern().amplitude, amplitude)
end)

T.test("another grid gets a saved field to its order, with the same total", function()
  for boundary, k in pairs{ periodic = 2 * pi, wall = pi } do
    local initial = { n = function(x, y) return math.exp(cos(k * x) * cos(k * y)) end,
      ux = function(x, y) return 0.01 * sin(k * x) * cos(k * y) end }
    for _, order in ipairs(ORDERS) do
      local errors = {}
      for scale = 1, 2 do
        local file = ("%s%d_%d.h5"):format(boundary, order, scale)
        start(order, { cells = { 24 * scale, 22 * scale }, boundary = boundary }, initial,
          { file = file }):close()
        local saved <close> = vp.open(file)
        local grid = { cells = { 35 * scale, 17 * scale }, boundary = boundary }
        local moved, exact = start(order, grid, saved), start(order, grid, initial)
        T.near(moved:field("n"):mean(), saved:field("n"):mean(), 1e-14)
        errors[scale] = { T.distance(moved:field("n"), exact:field("n")),
          T.distance(moved:field("ux"), exact:field("ux")) }
      end
      for i = 1, 2 do T.near(math.log(errors[1][i] / errors[2][i], 2), order, 0.3, boundary) end
    end
  end
end)
