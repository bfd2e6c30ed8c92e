-- The Krylov solver against KLU, where drag, tethers or moduli vary over many decades.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

local sin, cos, pi = math.sin, math.cos, math.pi

local SHAKEN = { top = "free", bottom = "free",
  right = { matrix = "fixed", displacement = function(t) return 0.01 * sin(3 * t) end } }

-- The face at 0.5 lies beyond the step, and the cell before it does not.
local function step(x, high, low) return x < 0.47 and high or low end

local function hills(s) return (1 + sin(2 * pi * s.x) * cos(2 * pi * s.y)) / 2 end

local function run(case, linear, rtol)
  return S.run(case.t or 1, {
    model = vp.tissue(S.with({
      fields = { c = { diffusion = 0.01 } },
      active_stress = function(s)
        return 0.1 * s.c * (1 + 0.5 * sin(2 * pi * (s.x + s.y))) * sin(4 * s.t)
      end,
    }, case.tissue)),
    grid = { cells = { 8, 8 }, boundary = case.boundary },
    solver = { linear = linear, rtol = rtol, check = false },
  })
end

-- A run keeps to rtol at each step, so either solver may err by some tens of times that.
local function check(name, case)
  T.test("Krylov is as good as KLU, or gives way to it: " .. name, function()
    local krylov, exact = run(case, "krylov", 1e-6), run(case, "klu", 1e-8)
    for _, field in ipairs{ "c", "ux" } do
      local values = exact:field(field)
      T.below(T.distance(krylov:field(field), values), 3e-5 * (values:max() - values:min()), field)
    end
    T.equal(krylov:stats().linear, case.ends_with or "krylov")
    T.below(krylov:stats().steps, 1.3 * run(case, "klu", 1e-6):stats().steps)
  end)
end

check("a step in the drag", { boundary = SHAKEN,
  tissue = { law = vp.spring(1), drag = function(s) return step(s.x, 100, 0.01) end } })

check("a step in the drag at a lower edge", {
  boundary = { left = "free", bottom = "free", top = SHAKEN.right },
  tissue = { law = vp.spring(1),
    drag = function(s) return s.x > 0.01 and s.y > 0.01 and 100 or 0.01 end } })

check("a step in the tethers", { boundary = SHAKEN,
  tissue = { law = vp.kelvin_voigt{ eta = 0.1 },
    tether = function(s) return step(s.x, 1e8, 1) end } })

check("a drag that goes with a density that empties", { boundary = SHAKEN,
  tissue = { law = vp.spring(1), drag = function(s) return 1e6 * s.glue ^ 24 + 1e-3 end,
    fields = { c = { diffusion = 0.01 },
      glue = { carried = false, source = function(s) return -step(s.x, 0, 2) * s.glue end } } } })

local function mountains(s) return 1e8 ^ (1 - hills(s)) end
check("moduli that span eight decades", { ends_with = "klu",
  tissue = { law = vp.maxwell{ E = mountains, eta = mountains }, tether = 1 } })

local function wound(s) return (s.x - 0.5) ^ 2 + (s.y - 0.5) ^ 2 < 0.02 and 1e-3 or 1 end
check("a soft wound", { boundary = "free",
  tissue = { law = vp.kelvin_voigt{ E = wound, eta = wound }, tether = 1,
    active_stress = function(s) return 0.1 * wound(s) * s.c * hills(s) * sin(4 * s.t) end } })

T.test("KLU's factors do not outlast a matrix that softens fast", function()
  local function fading(s) return 1e6 * math.exp(-step(s.x, 0, 48) * s.t) + 0.1 end
  for name, tissue in pairs{
    drag = { law = vp.spring(1), drag = fading },
    tether = { law = vp.spring(1), tether = fading },
    viscosity = { law = vp.kelvin_voigt{ eta = fading } },
  } do
    local case = { tissue = tissue, boundary = SHAKEN, t = 0.22 }
    local loose, exact = run(case, "klu", 1e-6), run(case, "krylov", 1e-8)
    T.below(T.distance(loose:field("c"), exact:field("c")), 1e-5, name)
  end
end)
