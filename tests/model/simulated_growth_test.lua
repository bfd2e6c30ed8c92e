-- A small wave must grow in the simulation at the rate that the dispersion relation gives.
local T = require "harness"
local vp = require "viscopat"
local cos, exp, log, pi = math.cos, math.exp, math.log, math.pi

local SOLVER = { rtol = 1e-9, atol = 1e-13 }

-- The wave with these numbers of periods along each axis of a grid.
local function wave(grid, periods)
  local kx = 2 * pi * periods[1] / grid.length[1]
  local ky = periods[2] and 2 * pi * periods[2] / grid.length[2] or 0
  return function(x, y) return cos(kx * x) * cos(ky * (y or 0)) end
end

-- Its wavenumber as second differences see it. Using that leaves no error of the grid, so a few
-- cells give a sharp test.
local function wavenumber(grid, periods)
  local q = 0
  for d, cells in ipairs(grid.cells) do
    q = q + (2 * cells / grid.length[d] * math.sin(pi * periods[d] / cells)) ^ 2
  end
  return math.sqrt(q)
end

-- The changes in the wave's amplitude over `count` intervals from `start`. Taking changes removes
-- the neutral mode.
local function changes(model, grid, periods, size, start, interval, count)
  local shape, n0, rho0 = wave(grid, periods), model:steady_state()
  local sim <close> = vp.simulation{ model = model, grid = grid, solver = SOLVER,
    initial = { rho = rho0, n = function(x, y) return n0 + size * shape(x, y) end } }
  local nx, ny = grid.cells[1], grid.cells[2] or 1
  local hx, hy = grid.length[1] / nx, (grid.length[2] or 0) / ny
  local list, last = {}, 0
  for j = 0, count do
    sim:run(start + j * interval)
    local sum = 0
    for i, n in ipairs(sim:field("n")) do
      sum = sum + (n - n0) * shape(((i - 1) % nx + 0.5) * hx, ((i - 1) // nx + 0.5) * hy)
    end
    list[j], last = sum - last, sum
  end
  return list
end

-- The wave's growth rate and angular frequency. It first waits for the other roots, which the start
-- may excite far more strongly, to fall behind. The wave never exceeds 1e-4, and so stays linear.
local function simulated_root(model, grid, periods)
  local roots = model:roots(wavenumber(grid, periods), { dim = #grid.cells })
  local rate, swings = roots[1].re, roots[1].im ~= 0
  local runner_up, count = roots[swings and 3 or 2], swings and 4 or 2
  local start = runner_up and math.min(20 / (rate - runner_up.re), 10 / math.abs(rate)) or 1
  local interval = 0.5 / math.max(math.abs(rate), roots[1].im)
  local size = 1e-4 * math.min(1, exp(-rate * (start + count * interval)))
  local d = changes(model, grid, periods, size, start, interval, count)
  if not swings then return log(d[2] / d[1]) / interval, 0 end
  -- Samples of exp(psi t) and its conjugate obey d[j + 2] = sum d[j + 1] - product d[j].
  local determinant = d[2] ^ 2 - d[1] * d[3]
  local sum = (d[2] * d[3] - d[1] * d[4]) / determinant
  local product = (d[3] ^ 2 - d[2] * d[4]) / determinant
  return log(product) / 2 / interval, math.acos(sum / 2 / math.sqrt(product)) / interval
end

local function compare(model, grid, periods)
  local k, options = wavenumber(grid, periods), { dim = #grid.cells }
  local rate, frequency = simulated_root(model, grid, periods)
  local want_rate, want_frequency = model:growth_rate(k, options), model:roots(k, options)[1].im
  T.near(rate, want_rate, 1e-4 * math.abs(want_rate), tostring(model))
  T.near(frequency, want_frequency, 1e-4 * want_frequency, tostring(model))
end

-- The model with a little more than its critical traction, and the wavelength that then grows.
local function past_onset(model, dim)
  local function with(tau) return model:with{ tau = tau } end
  local tau, k = vp.critical(with, 0, 50, { dim = dim })
  return with(1.1 * tau), 2 * pi / k
end

local function in_1d(model)
  local unstable, wavelength = past_onset(model, 1)
  compare(unstable, { cells = { 24 }, length = { wavelength } }, { 1 })
end

local function in_2d(model)
  local unstable, wavelength = past_onset(model, 2)
  local grid = { cells = { 10, 8 }, length = { 1.2 * wavelength, 1.6 * wavelength } }
  compare(unstable, grid, { 1, 1 })
end

for _, name in ipairs{
  "elastic", "viscous", "kelvin_voigt", "maxwell", "sls", "jeffrey", "burgers",
} do
  T.test(name .. ", at rho0 = 1 and 2, and in 2D", function()
    local model = vp.model{ law = vp[name]{} }
    in_1d(model)
    in_1d(model:with{ rho0 = 2 })
    in_2d(model:with{ rho0 = 1.5 })
  end)
end

T.test("on finer grids the rate tends to that of the continuum", function()
  local model = vp.model{ law = vp.maxwell{}, rho0 = 2 }
  local coarse = simulated_root(model, { cells = { 32 }, length = { 0.5 } }, { 1 }) - 0.625547
  local fine = simulated_root(model, { cells = { 64 }, length = { 0.5 } }, { 1 }) - 0.625547
  T.near(coarse / fine, 4, 0.2)
  T.near(fine, 0, 1e-3)
end)

T.test("a stable wave decays at its rate", function()
  compare(vp.model{ law = vp.kelvin_voigt{ E = 0.2, eta = 1 }, r = 5, tau = 0.15 },
    { cells = { 24 }, length = { 0.5 } }, { 1 })
end)

T.test("random coefficients and parameters", function()
  math.randomseed(11)
  local function around(x) return x * 3 ^ (2 * math.random() - 1) end
  local function perhaps(x) return math.random() < 0.3 and 0 or around(x) end
  for trial = 1, 24 do
    local law = { a0 = 1, a1 = perhaps(0.5), b0 = perhaps(0.1), b1 = around(2), b2 = perhaps(1),
      c0 = perhaps(0.05), c1 = perhaps(0.3) }
    law.a2 = law.a1 * law.b2 > 0 and perhaps(0.1) or 0
    local model = vp.model{ law = vp.law(law), rho0 = around(1), D = around(0.01), r = around(1),
      alpha = around(0.05), s = around(10), lambda = around(0.3), beta = around(0.005) }
    if trial % 4 == 0 then in_2d(model) else in_1d(model) end
  end
end)

T.test("a Prony series of 8 terms over 8 decades", function()
  local model = vp.model{
    law = vp.prony{ E = vp.linspace(0.3, 0.05, 8), tau = vp.logspace(1e-4, 1e4, 8) } }
  in_1d(model)
  in_2d(model)
  compare(model:with{ tau = 1 }, { cells = { 24 }, length = { 0.5 } }, { 1 })
end)

T.test("under turnover, about a steady state other than (1, rho0)", function()
  for _, law in ipairs{ vp.maxwell{}, vp.kelvin_voigt{ E = 0.1 }, vp.jeffrey{} } do
    local model = vp.model{ law = law, alpha = 0.002,
      traction = function(n, rho) return n / (1 + 0.1 * n ^ 2) * 2 * rho / (1 + rho) end,
      proliferation = function(n, rho) return n * (1 + 0.2 * rho - n) end,
      turnover = function(n, rho) return 0.03 * (2 * n - rho) end }
    in_1d(model)
    in_2d(model)
  end
end)

T.test("an oscillating wave has the rate and the frequency of its roots", function()
  local model = vp.model{ law = vp.viscous{}, lambda = 3, r = 0, alpha = 1, D = 1e-4, s = 1,
    tau = 0.8 }
  T.equal(model:stability().oscillatory, true)
  compare(model, { cells = { 24 }, length = { 1.1 } }, { 1 })
end)

T.test("a singular model is refused, unless it is allowed", function()
  local settings = { model = vp.model{ law = vp.maxwell{ E = 0.01 } }, grid = { cells = 32 } }
  T.raises(function() vp.simulation(settings) end, "singular", "k = 9.8", "tau < ",
    "allow_singular")
  settings.solver = { allow_singular = true }
  local sim <close> = vp.simulation(settings)
  T.equal(sim:run(0.1), "end")
end)

T.test("a coarse grid and a short domain get their notices on standard error", function()
  for grid, notice in pairs{ ["cells = 12"] = "too coarse", ["cells = 32"] = false,
    ["cells = 32, length = 0.2"] = "too short" } do
    local status, _, errors = T.viscopat("-e", ([[local vp = require "viscopat"
      vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { %s } }:run(1)]]):format(grid))
    T.equal(status, 0, errors)
    if notice then T.contains(errors, notice) else T.equal(errors, "") end
  end
end)

T.test("notices = false hides them, and leaves the verdict", function()
  local _, output, errors = T.viscopat("-e", [[
    local sim = vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { cells = 12 },
      initial = { n = vp.noise{} }, solver = { notices = false } }
    sim:run(100)
    print(sim:info().resolved)]])
  T.equal(output .. errors, "false\n")
end)
