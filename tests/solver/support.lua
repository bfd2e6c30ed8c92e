-- What the solver's tests share.
local T = require "harness"
local vp = require "viscopat"

local S = {}

local cos, sin, pi = math.cos, math.sin, math.pi

S.named = { "elastic", "viscous", "kelvin_voigt", "maxwell", "sls", "jeffrey" }
S.tight = { rtol = 1e-9, atol = 1e-12 }
S.maxwell = vp.model{ law = vp.maxwell{} }

-- It is singular only once the matrix has gathered.
S.singular_later = vp.model{ law = vp.maxwell{ E = 0.408, eta = 2.26 }, D = 0.0111, alpha = 0.0211,
  r = 0.4, s = 6.45, lambda = 0.357, tau = 0.51, beta = 0.00232 }

-- A smooth periodic start on the unit interval or square, with no symmetry.
S.wavy = {
  n = function(x, y) return 1 + 0.2 * cos(2 * pi * (x + (y or 0))) + 0.1 * sin(4 * pi * x + 1) end,
  rho = function(x, y) return 1 + 0.1 * cos(2 * pi * (x - 2 * (y or 0)) + 0.5) end,
}

function S.with(base, changes)
  local merged = {}
  for key, value in pairs(base) do merged[key] = value end
  for key, value in pairs(changes) do merged[key] = value end
  return merged
end

-- Runs a simulation to t. The model is base-case Maxwell unless given.
function S.run(t, options)
  local sim = vp.simulation(S.with({ model = S.maxwell }, options))
  sim:run(t)
  return sim
end

function S.largest(values)
  return math.max(values:max(), -values:min())
end

-- The largest difference between two simulations' fields.
function S.distance(a, b)
  local worst = 0
  for _, name in ipairs(select(2, a:coordinates()) and { "n", "rho", "ux", "uy" }
    or { "n", "rho", "u" }) do
    worst = math.max(worst, T.distance(a:field(name), b:field(name)))
  end
  return worst
end

-- The error of each quantity, on a grid with an odd multiple of a reference case's cells.
function S.errors_on(case, multiple, options)
  local nx, ny = case.points[1], case.points[2]
  local sim <close> = S.run(case.t_end, S.with(options or {}, {
    model = case.tissue and vp.tissue(case.tissue) or vp.model(case.model), initial = case.initial,
    grid = S.with(case.grid or { length = case.length },
      { cells = { nx * multiple, ny and ny * multiple } }),
  }))
  local errors = {}
  for name, expected in pairs(case.expect) do
    local field, sampled = sim:field(name), {}
    for k = 0, #expected - 1 do
      local x, y = k % nx * multiple + multiple // 2, ny and k // nx * multiple + multiple // 2 or 0
      sampled[k + 1] = field[y * nx * multiple + x + 1]
    end
    errors[name] = T.distance(sampled, expected)
  end
  return errors
end

-- The largest of them.
function S.error_on(case, multiple, options)
  local worst = 0
  for _, error in pairs(S.errors_on(case, multiple, options)) do worst = math.max(worst, error) end
  return worst
end

-- What a piece of script writes to standard error.
function S.notices(code)
  local status, _, errors = T.viscopat("-e", 'local vp = require "viscopat"; ' .. code)
  T.equal(status, 0, errors)
  return errors
end

return S
