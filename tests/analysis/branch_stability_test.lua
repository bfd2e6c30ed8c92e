-- A branch's growth rates against simulations and the dispersion relation.
local T = require "harness"
local vp = require "viscopat"
local models = dofile(T.root .. "/tests/analysis/models.lua")

local pi = math.pi

local function simulate(state, initial)
  return vp.simulation{ model = state:model(), grid = state:grid(), order = state.order,
    initial = initial or state, solver = { rtol = 1e-10, atol = 1e-12, check = false } }
end

local function stays_put(state, name, time)
  T.equal(state.stable, true)
  T.below(0.05, state.amplitude)
  local sim <close> = simulate(state)
  sim:run(time)
  T.below(T.distance(sim:field(name), state:field(name)), 1e-7)
end

local hannezo = vp.branch{ model = models.hannezo, parameter = "chi", range = { 1, 2 },
  grid = { cells = 64, length = 35 / 3 } }

T.test("a stable state stays put in a simulation", function()
  stays_put(hannezo:at(1.7)[2], "c", 500)
end)

T.test("an unstable state leaves at its eigenvalue's rate", function()
  local two_peaks = vp.branch{ model = models.bois, parameter = "Pe", range = { 1, 25 }, mode = 2,
    grid = { cells = 64, length = 2 * pi } }
  for _, state in ipairs{ hannezo:at(1.7)[1], two_peaks:state(-1) } do
    local initial, rate = state:initial(), state.growth_rate
    local x = state:coordinates()
    initial.c = initial.c + (x * (2 * pi / (x[1] + x[#x])) + 1):map(math.cos) * 1e-7
    local sim <close> = simulate(state, initial)
    local function distance(time)
      sim:run(time)
      return T.distance(sim:field("c"), state:field("c"))
    end
    local early = distance(8 / rate)
    T.near(math.log(distance(9 / rate) / early), 1, 5e-3)
  end
end)

local function gel(law, extra)
  local options = { law = law, parameters = { g = 1 },
    fields = { c = { diffusion = 1, source = function(s) return 0.5 * (1 - s.c) end } },
    active_stress = function(s, p) return p.g * s.c / (1 + s.c) end, drag = 1 }
  for key, value in pairs(extra or {}) do options[key] = value end
  return vp.tissue(options)
end

for name, law in pairs{
  Maxwell = vp.maxwell{ E = 30 }, Jeffrey = vp.jeffrey{},
  ["a viscosity that varies"] = vp.dashpot(function(s) return 0.5 + 0.5 * s.c end),
  ["a Maxwell fluid that varies"] =
    vp.series(vp.spring(30), vp.dashpot(function(s) return 0.5 + 0.5 * s.c end)),
} do
  T.test("a flowing state is that which a simulation reaches: " .. name, function()
    local grid = { cells = 32, length = 3, boundary = "wall" }
    local state = vp.branch{ model = gel(law), parameter = "g", range = { 1, 30 }, grid = grid,
      max_points = 25 }:state(-1)
    T.equal(state.stable, true)
    stays_put(state, "c", 0.2)
    local sim <close> = simulate(state, { c = (state:field("c") + 1) / 2 })
    sim:run(25 / -state.growth_rate)
    for _, field in ipairs{ "c", "vx", "stress" } do
      T.below(T.distance(sim:field(field), state:field(field)), 1e-6, field)
    end
    local again = vp.branch{ from = sim, parameter = "g", range = { 1, 30 }, max_points = 2 }
    T.near(again:state(1).growth_rate, state.growth_rate, 1e-6)
  end)
end

T.test("a solid's state keeps its strains, and any state fits a finer grid", function()
  local model = vp.tissue{ law = vp.sls{ E1 = 1, E2 = 3 }, tether = 1, parameters = { chi = 1 },
    active_stress = function(s) return 0.1 * s.n end, fields = {
      n = { diffusion = 1, taxis = { c = function(_, p) return p.chi end },
        source = function(s) return s.n * (1 - s.n) end },
      c = { diffusion = 1, source = function(s) return s.n - s.c end } } }
  local function follow(cells, from)
    return vp.branch{ model = model, parameter = "chi", range = { 1, 4.5 }, from = from,
      grid = { cells = cells, length = 3, boundary = "wall" } }:at(4.5)[1]
  end
  local state = follow(24)
  stays_put(state, "u", 0.2)
  T.below(T.distance(follow(48, state):field("u"), follow(48):field("u")), 1e-9)
end)

T.test("a solid with a free edge under a load has the strain that balances it", function()
  for _, law in ipairs{ vp.spring(2), vp.kelvin_voigt{ E = 2 } } do
    local branch = vp.branch{ model = gel(law), parameter = "g", range = { 0, 1 }, mode = 0,
      grid = { cells = 16, boundary = { left = "wall", right = { matrix = "free", load = 0.1 } } } }
    local state = branch:at(0.6)[1]
    T.near(state:field("dilation"):mean(), (0.1 - 0.3) / 2, 1e-9)
    local sim <close> = simulate(state)
    sim:run(5)
    T.below(T.distance(sim:field("u"), state:field("u")), 1e-8)
  end
end)

T.test("Goehring's polarised state, whose sources read means", function()
  local function field(own, other)
    return { diffusion = 0.1, source = function(s, p)
      return 1 - 0.3 * s.mean[own] - 0.3 * s[own] - p.k * s[other] ^ 2 * s[own]
    end }
  end
  local sim <close> = vp.simulation{ grid = { cells = 100, length = 50, boundary = "wall" },
    model = vp.tissue{ parameters = { k = 2 },
      fields = { A = field("A", "P"), P = field("P", "A") } },
    initial = { A = function(x) return x < 25 and 3 or 0 end,
      P = function(x) return x < 25 and 0 or 3 end }, solver = { check = false } }
  sim:run(100)
  local branch = vp.branch{ from = sim, parameter = "k", range = { 1.5, 2.5 } }
  T.near(branch:at(2)[1].max, 2.16349, 1e-5)
  T.near(branch:at(2)[1].min, 0.069333, 1e-6)
  stays_put(branch:at(1.5)[1], "A", 100)
end)

T.test("a spot on a periodic plane stays put, and its two translations are left out", function()
  local branch = vp.branch{ model = models.bois, parameter = "Pe", range = { 1, 14 }, step = 0.2,
    grid = { cells = { 16, 16 }, length = { 2 * pi, 2 * pi } }, mode = { { 1, 0 }, { 0, 1 } } }
  T.below(branch:state(-1).growth_rate, -0.01)
  stays_put(branch:state(-1), "c", 5)
end)

-- How many roots of the uniform state grow on a line, and the fastest.
local function growing(model, grid)
  local count, fastest, is_walled = 0, 0, grid.boundary == "wall"
  for j = 0, grid.cells // 2 do
    for _, root in ipairs(model:roots(j * (is_walled and 1 or 2) * pi / grid.length)) do
      if root.re > 1e-12 then
        count, fastest = count + ((j == 0 or is_walled) and 1 or 2), math.max(fastest, root.re)
      end
    end
  end
  return count, fastest
end

-- Every point has the dispersion relation's count, and every change of it has one event.
local function agrees(model, parameter, range, grid)
  local points = vp.branch{ model = model, parameter = parameter, range = range, grid = grid,
    mode = 0, order = 8, step = 0.25 }:points()
  local function roots(value) return growing(model:with{ [parameter] = value }, grid) end
  local found, nudge = 0, 1e-4 * (range[2] - range[1])
  for _, point in ipairs(points) do
    if point.event then
      local change = roots(point.parameter + nudge) - roots(point.parameter - nudge)
      T.equal(point.event, (change == 4 or change == 2 and grid.boundary) and "hopf" or "branch")
      found = found + change
    else
      local count, fastest = roots(point.parameter)
      T.equal(point.growing, count, "at " .. point.parameter)
      if count > 0 then T.near(point.growth_rate, fastest, 1e-3 * fastest + 1e-6) end
    end
  end
  T.below(0, found)
  T.equal(found, (roots(range[2])))
end

T.test("waves that grow are found far above a crowd of slow rates", function()
  -- The paper's shortest waves decay a million times more slowly than these grow.
  agrees(vp.model{ law = vp.maxwell{}, turnover = function(_, rho) return 0.1 * (1 - rho) end },
    "tau", { 0.15, 0.3 }, { cells = 64, length = 1 })
end)

T.test("a slow field does not hide an oscillation", function()
  local options = T.reference("published")[2].tissue
  options.fields.slow = { diffusion = 1e-4, source = function(s) return 1e-4 * (1 - s.slow) end }
  agrees(vp.tissue(options), "gain", { 25, 38 }, { cells = 48, length = 20, boundary = "wall" })
end)

T.test("the sine and the cosine of a periodic line cross together", function()
  agrees(models.bois, "Pe", { 1, 25 }, { cells = 48, length = 10 })
end)

T.test("random tissues, of any speed and size, have the dispersion relation's rates", function()
  local function between(low, high) return low * (high / low) ^ math.random() end
  local function sign() return math.random(0, 1) * 2 - 1 end
  local unstable = 0
  math.randomseed(1)
  for case = 1, 60 do
    local speed, fields, levels = between(1e-3, 1e3), {}, { between(1e-3, 1e3), between(1e-3, 1e3) }
    for i, name in ipairs{ "a", "b" } do
      local rate, own, other = speed * between(1e-2, 3), i == 1 and sign() * 0.3 or -1, sign() * 2
      fields[name] = { uniform = levels[i], diffusion = speed * between(0.03, 1) }
      fields[name].source = function(s)
        local excess = { s.a / levels[1] - 1, s.b / levels[2] - 1 }
        return rate * levels[i] * (own * excess[i] + other * excess[3 - i])
      end
    end
    local laws = { vp.dashpot(1 / speed), vp.spring(3), vp.maxwell{ E = 3, eta = 1 / speed },
      vp.kelvin_voigt{ eta = 1 / speed } }
    local pull = sign() * between(0.1, 0.5) / levels[1]
    local model = vp.tissue{ parameters = { g = 1 }, fields = fields, law = laws[case % 4 + 1],
      drag = between(0.1, 10) / speed, active_stress = function(s, p) return p.g * pull * s.a end }
    local grid = { cells = 64, length = between(1, 3), boundary = case % 3 == 0 and "wall" or nil }
    local state = vp.branch{ model = model, parameter = "g", range = { 1, 2 }, grid = grid,
      mode = 0, order = 8, max_points = 2 }:state(1)
    local count, fastest = growing(model, grid)
    T.equal(state.growing, count, "case " .. case)
    if count > 0 then T.near(state.growth_rate / fastest, 1, 1e-3, "case " .. case) end
    unstable = unstable + math.min(count, 1)
  end
  T.below(15, unstable)
end)
