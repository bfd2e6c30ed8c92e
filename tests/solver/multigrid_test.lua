-- The Krylov solver against KLU, on tissues with edges, varying moduli, reactions and taxis.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local sin, cos, pi = math.sin, math.cos, math.pi

local function gel(changes)
  return vp.tissue(S.with({
    law = vp.kelvin_voigt{},
    fields = { n = { diffusion = 0.02, source = function(s) return s.n * (1 - s.n) end } },
    active_stress = function(s) return 0.05 * s.n * (2 + sin(2 * pi * s.x) * cos(2 * pi * s.y)) end,
  }, changes or {}))
end

local function solid(modulus) return vp.parallel(vp.spring(modulus), vp.dashpot(modulus)) end
local function hills(s) return 10 ^ (1 + sin(2 * pi * s.x) * sin(2 * pi * s.y)) end
local function island(s)
  return 1 + 999 / (1 + math.exp(6000 * ((s.x - 0.45) ^ 2 + (s.y - 0.5) ^ 2 - 0.06)))
end

local function run(case, cells, solver)
  solver.check = false
  local sim = S.run(case.t or 1, {
    model = case.model, initial = case.initial or { n = S.wavy.n }, order = case.order,
    grid = { cells = cells, length = case.length, boundary = case.boundary }, solver = solver,
  })
  local stats = sim:stats()
  T.equal(stats.linear, solver.linear)
  return sim, stats.linear_iterations / stats.newton_iterations
end

-- Both runs keep to rtol at each step, so they may differ by some tens of times that.
local function check(name, case)
  T.test("Krylov agrees with KLU, in few iterations on any grid: " .. name, function()
    local cells = case.cells or { 11, 9 }
    local krylov = run(case, cells, { linear = "krylov", rtol = 1e-6 })
    local klu = run(case, cells, { linear = "klu", rtol = 1e-6 })
    for _, field in ipairs(case.fields or { "n", "ux", "uy" }) do
      T.below(T.distance(krylov:field(field), klu:field(field)), 3e-5 * S.largest(klu:field(field)))
    end
    local finer = { 4 * cells[1], 4 * cells[2] }
    local _, iterations = run(case, finer, { linear = "krylov", rtol = 1e-3 })
    T.below(iterations, case.most or 5)
  end)
end

local layer = { bottom = "fixed", top = "free" }
local cantilever = { left = "fixed", right = "free", bottom = "free", top = "free" }

check("fixed edges", { model = S.maxwell, boundary = "fixed" })
check("free edges", { model = S.maxwell, boundary = "free" })
check("a layer on a base", { model = S.maxwell, boundary = layer })
check("a free body that nothing holds", { model = gel(), boundary = "free" })
check("a free body with drag", { model = gel{ drag = 100 }, boundary = "free" })
check("a body that slides along a wall",
  { model = gel(), boundary = { left = "free", right = "free", top = "free" } })
check("an elastic body", { model = gel{ law = vp.spring(1) }, boundary = layer })
check("a nearly incompressible body",
  { model = gel{ nu = 0.499 }, boundary = cantilever, most = 8 })
check("a beam that bends", { model = gel{ force = { 0, 1e-4 } }, boundary = cantilever,
  cells = { 24, 3 }, length = { 1, 0.1 } })
check("a load", { model = gel(), boundary = { left = "fixed", top = "free",
  right = { matrix = "free", load = function(t, along) return 0.1 * along * sin(t) end } } })
check("displacements", { model = S.maxwell, boundary = {
  left = { matrix = "fixed", displacement = function(t) return 0.01 * sin(3 * t) end },
  top = { displacement = function(t, along) return 0.01 * t * cos(pi * along) end },
  bottom = { displacement = 0.01 }, right = "free" } })
check("held values", { model = S.maxwell,
  boundary = { left = { values = { n = 0.5, rho = 1 } }, top = { values = { n = 1.5 } } } })
check("a held value with fast diffusion", { model = vp.tissue{ fields = { n = { diffusion = 1 } } },
  boundary = { right = { values = { n = 2 } } }, fields = { "n" }, t = 3 })
check("a modulus that varies a hundredfold", { model = gel{ law = solid(hills) } })
check("a jump of a thousand in the modulus", { model = gel{ law = solid(island) },
  boundary = "free", most = 15 }) -- 9 to 14, as the cells cut the island, from 24² to 128²
check("a matrix that cells stiffen", { boundary = "wall", order = 4,
  model = gel{ law = solid(function(s) return s.n ^ 4 end) } })

-- Two forms of a protein, which turn into each other at this rate.
local function forms(rate, a, b, changes)
  local function made(s) return rate * (s.n ^ 2 - s.m) end
  return vp.tissue(S.with({ fields = {
    m = S.with({ source = made }, a), n = S.with({ source = function(s) return -made(s) end }, b),
  } }, changes or {}))
end

local function ring(count, rate)
  local fields = {}
  for i = 1, count do
    local own, before = i == count and "n" or "m" .. i, i == 1 and "n" or "m" .. i - 1
    fields[own] = { diffusion = 0.01 * i,
      source = function(s) return rate * (s[before] - s[own]) end }
  end
  return vp.tissue{ fields = fields }
end

local slow, fast = { diffusion = 0.01 }, { diffusion = 0.05 }
local both = { "m", "n" }

check("Schnakenberg's spots", { fields = both, length = 12, t = 30, model = vp.tissue{ fields = {
  n = { diffusion = 1, source = function(s) return 0.1 - s.n + s.n ^ 2 * s.m end },
  m = { diffusion = 20, source = function(s) return 0.9 - s.n ^ 2 * s.m end } } },
  initial = { n = function(x, y) return S.wavy.n(x / 12, y / 12) end }, cells = { 13, 14 } })
check("a fast exchange", { model = forms(1e6, slow, fast), fields = both, most = 3 })
check("binding a billion times faster than diffusion",
  { model = forms(1e9, {}, fast), fields = both, most = 3 })
check("an exchange with a held value", { model = forms(1e4, slow, fast), fields = both, most = 3,
  boundary = { left = { values = { m = 2 } } } })
check("a fast cycle of five forms", { model = ring(5, 1e4), fields = { "m1", "n" }, most = 3 })
check("a motor that binds fast", { fields = { "m", "n", "vx" }, model = forms(1e4, {}, fast,
  { law = vp.dashpot(1), drag = 10, active_stress = function(s) return s.m / (1 + s.m) end }) })

local function waves(length, mean)
  return { n = function(x, y) return mean + S.wavy.n(x / length, y / length) - 1 end }
end

-- On the finer grid, a wavelength spans thirty cells.
check("Swift and Hohenberg's stripes", { fields = { "n" }, length = 13, t = 30,
  initial = waves(13, 0), cells = { 17, 18 }, model = vp.tissue{ fields = { n = {
    signed = true, uniform = 0, diffusion = -2, long_range_diffusion = 1,
    source = function(s) return -0.7 * s.n - s.n ^ 3 end } } } })
check("an exchange with a field of long range", { fields = both, most = 15, -- these take turns
  model = forms(1e4, { diffusion = 0.01, long_range_diffusion = 1e-4 }, fast) })
for _, rate in ipairs{ 1, 1e4 } do
  check("Keller and Segel's cells, whose signal has the rate " .. rate, { fields = both, length = 6,
    t = 5, initial = waves(6, 1), boundary = "wall", model = vp.tissue{ fields = {
      n = { diffusion = 1, taxis = { m = function(s) return 4 / (1 + s.n) end } },
      m = { diffusion = rate, source = function(s) return rate * (s.n - s.m) end } } } })
end
local function logistic(s) return s.n * (1 - s.n) end
for _, way in ipairs{
  { "taxis away from itself", { diffusion = 0.01, taxis = { n = -1 }, source = logistic } },
  { "long-range taxis", { long_range_taxis = { n = -1e-3 }, source = logistic } },
  { "a Laplacian in its source", { source = function(s) return s.laplacian.n + logistic(s) end } },
} do
  check("a field that spreads by " .. way[1],
    { model = vp.tissue{ fields = { n = way[2] } }, fields = { "n" }, most = 3.5 })
end
for _, boundary in ipairs{ "periodic", "fixed" } do
  check("crowded cells that push, and do not diffuse: " .. boundary, { boundary = boundary, t = 20,
    model = gel{ law = vp.dashpot(0.003), drag = 1, fields = { n = { source = logistic } },
      active_stress = function(s) return -3 * s.n ^ 3 end } })
end
check("order 8", { model = S.maxwell, order = 8 })
check("a fast exchange at order 6", { model = forms(1e6, slow, fast), fields = both, order = 6 })

T.test("any number of threads gives the same bits, with fast reactions too", function()
  local case = { model = forms(1e6, slow, fast), t = 1e-3 }
  local alone = run(case, { 70, 67 }, { linear = "krylov", rtol = 1e-2, threads = 1 })
  local shared = run(case, { 70, 67 }, { linear = "krylov", rtol = 1e-2, threads = 2 })
  T.equal(T.distance(shared:field "n", alone:field "n"), 0)
end)

T.test("any number of threads gives the same bits, with edges too", function()
  for _, boundary in ipairs{ layer, { left = { displacement = 0.01 }, right = "free" } } do
    local case = { model = S.maxwell, boundary = boundary, t = 1e-3 }
    local alone = run(case, { 70, 67 }, { linear = "krylov", rtol = 1e-2, threads = 1 })
    local shared = run(case, { 70, 67 }, { linear = "krylov", rtol = 1e-2, threads = 2 })
    T.equal(S.distance(shared, alone), 0)
  end
end)
