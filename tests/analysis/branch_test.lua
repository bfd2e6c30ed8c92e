-- vp.branch against published figures, closed forms and vp.onset.
local T = require "harness"
local vp = require "viscopat"
local models = dofile(T.root .. "/tests/analysis/models.lua")

local pi, zero = math.pi, models.zero

-- The greatest value of the Fourier series through a periodic field.
local function summit(values)
  local n, top, best = #values, -math.huge, 1
  for i = 1, n do best = values[i] > values[best] and i or best end
  for at = best - 1.0005, best + 1, 1 / 400 do
    local sum = 0
    for i = 1, n do
      sum = sum + values[i] * math.sin(pi * (at - i)) / math.tan(pi * (at - i) / n)
    end
    top = math.max(top, sum / n)
  end
  return top
end

T.test("Bois's one peak and two peaks, in a fluid with a conserved field", function()
  local function state(mode)
    return vp.branch{ model = models.bois, parameter = "Pe", range = { 1, 30 }, mode = mode,
      grid = { cells = 192, length = 2 * pi }, order = 8 }:at(25)[1]
  end
  local one, two = state(), state(2)
  T.equal(one.parameter, 25)
  T.near(summit(one:field("c")), 8.27126, 1e-5)
  T.near(summit(one:field("vx")) / 25, 0.25043, 1e-5)
  T.near(one:field("c"):mean(), 1, 1e-12)
  T.near(summit(two:field("c")), 3.0951, 5e-5)
  T.equal(one.stable, true)
  T.equal(two.stable, false)
  T.raises(function() one:field("u") end, "vx")
end)

T.test("Hannezo's branch starts backwards, folds, and comes back stable", function()
  local branch = vp.branch{ model = models.hannezo, parameter = "chi", range = { 1, 2 },
    grid = { cells = 96, length = 35 / 3 }, order = 8 }
  T.equal(models.events(branch), "branch fold")
  local onset, fold = table.unpack(branch:events())
  T.near(onset.parameter, 1.734819, 1e-6)
  T.near(fold.parameter, 1.684, 5e-4)
  T.near(fold.max, 3, 0.05)
  local states = branch:at(1.729635)
  T.equal(#states, 2)
  T.near(summit(states[1]:field("c")), 1.2, 2e-5)
  for i, point in ipairs(branch:points()) do
    if not point.event then T.equal(point.growing, i < fold.index and 1 or 0) end
  end
  T.equal(#branch:at(1.6), 0)
end)

for _, case in ipairs{ { "bois", "Pe", 1, 9, 2 * pi }, { "hannezo", "chi", 1, 1.8, 35 / 3 },
  { "keller", "chi", 1, 3.6, 11 }, { "swift", "r", -0.5, 0.1, 6.2 } } do
  T.test(case[1] .. " follows the amplitude equation near its onset", function()
    local model, name, lo, hi, length = models[case[1]], table.unpack(case, 2)
    local onset = vp.onset(model, name, lo, hi, { length = length })
    local branch = vp.branch{ model = model, parameter = name, range = { lo, hi },
      grid = { cells = 64, length = length }, order = 8 }
    T.near(branch:points()[1].parameter, onset.at, 1e-7)
    local wanted = 0.02
    local state = branch:at(onset.at - onset.landau / onset.slope * wanted ^ 2)[1]
    local wave = (state:coordinates() * onset.k):map(math.cos)
    T.near(2 * (state:field(onset.field) * wave):mean() / wanted, 1, 2e-3)
    T.near(state.growth_rate / (2 * onset.landau * wanted ^ 2), 1, 1e-2)
  end)
end

T.test("Bratu's fold, on a line, in a disc, in a sphere and on a square", function()
  -- On a line, r = 8 z² / cosh² z and max a = 2 log cosh z, with z tanh z = 1.
  local z = 1.1996786402577338
  local cosh = (math.exp(z) + math.exp(-z)) / 2
  for _, case in ipairs{
    { { cells = 65, boundary = { left = zero, right = zero } }, 8 * (z / cosh) ^ 2,
      2 * math.log(cosh) },
    { { cells = 64, geometry = "disc", boundary = { right = zero } }, 2, math.log(4) },
    { { cells = 64, geometry = "sphere", boundary = { right = zero } }, 3.321992, 1.607457 },
    { { cells = { 15, 15 }, boundary = { left = zero, right = zero, bottom = zero, top = zero } },
      6.808124, 1.39166 },
  } do
    local function fold(factor)
      local grid = {}
      for key, value in pairs(case[1]) do grid[key] = value end
      grid.cells = type(grid.cells) == "table" and { 7 * factor, 7 * factor } or grid.cells * factor
      local branch = vp.branch{ model = models.bratu, parameter = "r", range = { 1.9, 7 },
        grid = grid, mode = 0, step = 0.2, max_points = 22 }
      T.equal(branch:events()[1].event, "fold")
      T.near(branch:events()[1].growth_rate, 0, 1e-5)
      return branch:events()[1]
    end
    local coarse, fine, is_plane = fold(1), fold(3), type(case[1].cells) == "table"
    T.near((9 * fine.parameter - coarse.parameter) / 8, case[2], is_plane and 2e-3 or 2e-6)
    T.near((9 * fine.max - coarse.max) / 8, case[3], is_plane and 2e-3 or 2e-6)
  end
end)

T.test("the Brusselator's Hopf point is at b = 1 + a², with the frequency a", function()
  local branch = vp.branch{ model = models.brusselator:with{ a = 1.5, D = 1 }, parameter = "b",
    range = { 1, 4 }, grid = { cells = 16, boundary = "wall" }, mode = 0 }
  T.equal(models.events(branch), "hopf")
  T.near(branch:events()[1].parameter, 3.25, 1e-8)
  T.near(branch:events()[1].frequency, 1.5, 1e-8)
  T.equal(branch:at(3.2)[1].stable, true)
  T.equal(branch:at(3.3)[1].growing, 2)
end)

T.test("branch points at r = n², and a switch onto Jacobi's sn", function()
  local flat = vp.branch{ model = models.cubic, parameter = "r", range = { 0, 10 }, mode = 0,
    grid = { cells = 201, length = pi, boundary = { left = zero, right = zero } } }
  T.equal(models.events(flat), "branch branch branch")
  for n, point in ipairs(flat:events()) do
    T.near(point.parameter, (402 / pi * math.sin(n * pi / 402)) ^ 2, 1e-7)
  end
  -- For the parameter m = 1/2, 2K/π = 1.18034059901609623.
  local k = 1.1803405990160962
  local states = flat:switch(flat:events()[1]):at(1.5 * k ^ 2)
  T.equal(#states, 2)
  for _, state in ipairs(states) do
    T.near(math.max(state.max, -state.min), k, 5e-5)
    T.equal(state.stable, true)
  end
  T.equal(flat:switch(flat:events()[2]):at(9)[1].growing, 1)
  T.raises(function() flat:switch(1) end, "is not a branch point")
end)

T.test("a switch where four waves of a square start together finds stripes or squares", function()
  local grid = { cells = { 12, 12 }, length = { 2 * pi, 2 * pi } }
  local function follow(mode)
    return vp.branch{ model = models.bois, parameter = "Pe", range = { 9, 10.2 }, grid = grid,
      mode = mode, step = 0.3 }
  end
  local flat = follow(0)
  T.equal(models.events(flat), "branch")
  local function variance(branch)
    local c = branch:at(10.2)[1]:field("c") - 1
    return (c * c):mean()
  end
  local found = variance(flat:switch(flat:events()[1]))
  T.below(math.min(math.abs(found / variance(follow{ 1, 0 }) - 1),
    math.abs(found / variance(follow{ { 1, 0 }, { 0, 1 } }) - 1)), 1e-4)
end)

T.test("a switch at a transcritical point follows both sides", function()
  local flat = vp.branch{ parameter = "r", range = { -1, 1 }, mode = 0, grid = { cells = 8 },
    model = models.scalar(function(s, p) return s.a * (p.r - 0.25 - s.a) end, 0) }
  local other = flat:switch(flat:events()[1])
  for _, r in ipairs{ -1, 0, 0.5, 1 } do
    T.near(other:at(r)[1].max, r - 0.25, 1e-9)
    T.equal(other:at(r)[1].stable, r > 0.25)
  end
end)

T.test("a rough guess finds the pattern near it", function()
  local function follow(from)
    return vp.branch{ model = models.bois:with{ Pe = 8.5 }, parameter = "Pe", range = { 7, 8.5 },
      grid = { cells = 64, length = 2 * pi }, from = from }:at(8.5)[1]
  end
  T.near(follow{ c = function(x) return 1 + 0.7 * math.cos(x) end }.max, follow().max, 1e-8)
end)

T.test("a loop closes, with both of its folds", function()
  local branch = vp.branch{ parameter = "r", range = { -2, 2 }, grid = { cells = 8 },
    model = models.scalar(function(s, p) return 1 - p.r ^ 2 - s.a ^ 2 end, 0), from = { a = 1 } }
  T.equal(branch:info().reason, "it closes into a loop")
  T.equal(models.events(branch), "fold fold")
  T.near(branch:events()[1].parameter, 1, 1e-9)
  T.near(branch:events()[2].parameter, -1, 1e-9)
  T.equal(#branch:at(0), 2)
  T.near(branch:at(0.6)[2].max, -0.8, 1e-9)
end)

T.test("a branch ends where its mode ceases to grow", function()
  local branch = vp.branch{ parameter = "r", range = { -2, 2 }, order = 8, mode = 1,
    grid = { cells = 32, length = 2 * pi },
    model = models.scalar(function(s, p) return (2 - p.r ^ 2) * s.a - s.a ^ 3 end, 0) }
  T.equal(branch:info().reason, "it returns to the uniform state")
  T.near(branch:state(1).parameter, -1, 1e-6)
  T.near(branch:state(-1).parameter, 1, 1e-6)
end)

T.test("a disc and a sphere start at their radial modes, and keep the total", function()
  for geometry, z in pairs{ disc = 3.8317059702, sphere = 4.4934094579 } do
    local branch = vp.branch{ model = models.bois, parameter = "Pe", range = { 1, 20 },
      grid = { cells = 192, length = 3, geometry = geometry, boundary = { right = "wall" } } }
    local onset
    for _, point in ipairs(branch:events()) do onset = point.amplitude < 1e-6 and point or onset end
    local k = z / 3
    local at = vp.critical(function(pe) return models.bois:with{ Pe = pe } end, 1, 40,
      { length = 2 * pi / k, dim = 2 })
    T.near(onset.parameter, at, 1e-3)
    for _, state in ipairs(branch:at(20)) do
      local total, power = 0, geometry == "disc" and 2 or 3
      for i, c in ipairs(state:field("c"):totable()) do
        total = total + c * (i ^ power - (i - 1) ^ power) / 192 ^ power
      end
      T.near(total, 1, 1e-12)
      T.below(0.3, state.amplitude)
    end
  end
end)

T.test("hexagons follow the equations of three waves, as spots and as holes", function()
  local model = vp.tissue{ parameters = { r = 0 }, fields = { a = { uniform = 0, signed = true,
    diffusion = -2, long_range_diffusion = 1,
    source = function(s, p) return (p.r - 1) * s.a + 0.1 * s.a ^ 2 - s.a ^ 3 end } } }
  local branch = vp.branch{ model = model, parameter = "r", range = { -0.1, 0.002 }, order = 4,
    grid = { cells = { 24, 16 }, length = { 4 * pi, 4 * pi / 3 ^ 0.5 } },
    mode = { { 2, 0 }, { 1, 1 }, { 1, -1 } } }
  local onset = vp.onset(model, "r", -0.1, 0.1, { dim = 2 })
  local g, cubic = onset.quadratic, onset.landau + 2 * onset.cross
  local fold = branch:events()[#branch:events()]
  T.equal(fold.event, "fold")
  T.near(fold.parameter / (g ^ 2 / (4 * cubic)), 1, 0.01)
  local holes, spots = table.unpack(branch:at(0.002))
  for sign, state in pairs{ [-1] = holes, [1] = spots } do
    local wave = (state:coordinates()):map(math.cos)
    local a, sum = state:field("a"), 0
    for i = 1, #a do sum = sum + a[i] * wave[(i - 1) % 24 + 1] end
    local wanted = (g + sign * math.sqrt(g ^ 2 - 4 * cubic * 0.002)) / (-2 * cubic)
    T.near(2 * sum / #a / wanted, 1, 0.02)
    T.equal(state.stable, sign > 0)
  end
end)

T.test("a parameter may set a conserved total", function()
  -- Bois's model at a level c and an activity Pe starts where Pe c / (1 + c)² = 2.
  local model = vp.tissue{ law = vp.dashpot(1), drag = 1, parameters = { level = 1 },
    fields = { c = { diffusion = 1, uniform = function(_, p) return p.level end } },
    active_stress = function(s) return 9 * s.c / (1 + s.c) end }
  local branch = vp.branch{ model = model, parameter = "level", range = { 0.2, 4 }, order = 8,
    grid = { cells = 48, length = 2 * pi } }
  T.near(branch:state(1).parameter, 0.5, 1e-6)
  T.near(branch:state(-1).parameter, 2, 1e-6)
  T.near(branch:at(1.25)[1]:field("c"):mean(), 1.25, 1e-12)
end)

T.test("what has no branch is refused, with the reason", function()
  local function refused(options, ...)
    options.range, options.grid = options.range or { 0.01, 1 }, options.grid or { cells = 32 }
    T.raises(function() vp.branch(options) end, ...)
  end
  local paper = vp.model{ law = vp.maxwell{} }
  refused({ model = paper, parameter = "tau" }, "not isolated", "rho has neither", "turnover =")
  refused({ model = models.villa, parameter = "tau" }, "not isolated", "A source")
  refused({ model = paper:with{ turnover = function(_, rho) return 0.1 * (1 - rho) end },
    parameter = "tau" }, "oscillates")
  refused({ model = models.scalar(function(s, p) return p.r * s.t - s.a end, 0.5),
    parameter = "r" }, "depends on t")
  refused({ model = models.scalar(function(s, p) return p.r * s.x - s.a end, 0.5),
    parameter = "r" }, "mode = 0")
  refused({ model = models.bois, parameter = "Pe", order = 3 }, "order")
  refused({ model = models.bois, parameter = "Pe" }, "vp.branch: the model is stable", "give mode")
  refused({ model = models.bois, parameter = "pe" }, "Pe")
  refused({ model = models.bois, parameter = "Pe", range = { 1, 1 } }, "two different numbers")
  refused({ model = models.bois, parameter = "Pe", mode = 1 }, "no steady onset")
  refused({ model = models.bois, parameter = "Pe", mode = 9 }, "4 cells to a wavelength")
  refused({ model = models.bois, parameter = "Pe", mode = 1, from = {} }, "both mode and from")
  refused({ model = models.bratu, parameter = "r", mode = 0 }, "no steady state was found")
  refused({ model = models.cubic, parameter = "r",
    grid = { cells = 8, boundary = { left = zero, right = zero } } }, "mode = 0")
end)
