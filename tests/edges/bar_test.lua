-- A bar in a testing machine, against the material tests of its law and other closed forms.
local T = require "harness"
local vp = require "viscopat"

local exp, sqrt = math.exp, math.sqrt

local TIGHT = { rtol = 1e-7, atol = 1e-10, check = false }

local function bar(tissue, right, more)
  tissue.fields = tissue.fields or { c = {} }
  more = more or {}
  return vp.simulation{ model = vp.tissue(tissue), solver = TIGHT, initial = more.initial,
    grid = { cells = more.cells or 3, length = 2, boundary = { left = more.left, right = right } } }
end

-- Each takes what turns a number into a modulus.
local LAWS = {
  elastic = function(m) return vp.elastic{ E = m(2) } end,
  viscous = function(m) return vp.viscous{ eta = m(3) } end,
  kelvin_voigt = function(m) return vp.kelvin_voigt{ E = m(2), eta = m(3) } end,
  maxwell = function(m) return vp.maxwell{ E = m(2), eta = m(3) } end,
  sls = function(m) return vp.sls{ E1 = m(2), E2 = m(5), eta = m(3) } end,
  jeffrey = function(m) return vp.jeffrey{ E = m(2), eta1 = m(3), eta2 = m(0.7) } end,
  burgers = function(m) return vp.burgers{ E1 = m(2), E2 = m(5), eta1 = m(3), eta2 = m(0.7) } end,
  spring_and_solid = function(m)
    return vp.series(vp.spring(m(4)),
      vp.parallel(vp.spring(m(1)), vp.series(vp.spring(m(2)), vp.dashpot(m(3)))))
  end,
  two_maxwells = function(m)
    return vp.parallel(vp.series(vp.spring(m(2)), vp.dashpot(m(3))),
      vp.series(vp.dashpot(m(0.5)), vp.spring(m(4))))
  end,
}
local NAMES = {}
for name in pairs(LAWS) do NAMES[#NAMES + 1] = name end
table.sort(NAMES)

local function number(value) return value end
-- It reads a field, and so takes the way of varying laws, but its value is the same.
local function term(value) return function(s) return value + 1e-300 * s.c end end

local function step_at(at, size)
  return at == 0 and size or function(t) return t < at and 0 or size end
end

-- With numbers for moduli and no drag, these start as vp.model does, which is not unstrained.
local SECOND_ORDER = { jeffrey = true, burgers = true, two_maxwells = true }

-- The strain under a unit stress that the springs bear from the start, at no strain. A fluid's
-- dashpot has taken up what its springs stretch. A solid of first order has but one way to go.
local function from_rest(name, law, t)
  local instant, final = law:creep(0), law:creep(1e6)
  if name == "elastic" then return instant end
  if name == "sls" or name == "spring_and_solid" then
    return final * (law:creep(t) - instant) / (final - instant)
  end
  return law:creep(t) - instant
end

for _, name in ipairs(NAMES) do
  local law = LAWS[name](number)

  T.test(name .. ": a step load gives the creep, and its removal the recovery", function()
    for _, modulus in ipairs{ number, term } do
      for _, at in ipairs{ 0, 7.3 } do
        local sim <close> = bar({ law = LAWS[name](modulus) }, { matrix = "free",
          load = function(t) return t >= at and t < at + 4 and 0.1 or 0 end })
        for _, t in ipairs{ 1e-6, 0.3, 3, 4.5, 9 } do
          sim:run(at + t)
          local strain = 0.1 * (law:creep(t) - (t > 4 and law:creep(t - 4) or 0))
          T.near(sim:edge("right").displacement, 2 * strain, 2e-6, "t = " .. t)
          T.near(sim:edge("left").force, t < 4 and 0.1 or 0, 2e-6, "the wall's force")
          T.near(sim:field("c")[2], exp(-strain), 5e-6, "a carried field")
        end
      end
    end
  end)

  T.test(name .. ": a step displacement gives the relaxation", function()
    for _, modulus in ipairs{ number, term } do
      for _, at in ipairs{ 0, 7.3 } do
        local sim <close> = bar({ law = LAWS[name](modulus) }, { displacement = step_at(at, 0.2) })
        for _, t in ipairs{ 1e-3, 0.3, 3 } do
          sim:run(at + t)
          T.near(sim:edge("right").force, 0.1 * law:relaxation(t), 5e-6, "t = " .. t)
          T.near(sim:edge("right").displacement, 0.2, 1e-9)
        end
      end
    end
  end)

  T.test(name .. ": a ramp and a hold give the law's stress", function()
    local sim <close> = bar({ law = law },
      { displacement = function(t) return 0.2 * math.min(t, 1) end })
    local times = { 0, 0.5, 1, 1.5, 3 }
    local stress = law:stress(times, { 0, 0.05, 0.1, 0.1, 0.1 })
    for _, i in ipairs{ 2, 4, 5 } do
      sim:run(times[i])
      T.near(sim:edge("right").force, stress[i], 1e-5, "t = " .. times[i])
    end
  end)

  T.test(name .. ": at the start, springs bear what no dashpot or drag can", function()
    local instant = law:creep(0)
    for _, modulus in ipairs{ number, term } do
      local sim <close> = bar({ law = LAWS[name](modulus), active_stress = 0.1 }, "free")
      T.below(T.distance(sim:field("stress"), { 0, 0, 0 }), 1e-9)
      sim:run(2)
      if modulus == term or not SECOND_ORDER[name] then
        T.near(sim:edge("right").displacement, 2 * -0.1 * from_rest(name, law, 2), 2e-6)
      end

      local dragged <close> = bar({ law = LAWS[name](modulus), active_stress = 0.1, drag = 1 },
        "free")
      T.equal(dragged:field("ux"):min(), 0)
      if instant > 0 then T.below(T.distance(dragged:field("stress"), { 0.1, 0.1, 0.1 }), 1e-9) end
    end
  end)

  T.test(name .. ": a term that is constant gives the constant's pattern", function()
    for _, drag in ipairs{ 0, 0.5 } do
      for _, cells in ipairs{ { 12 }, { 6, 4 } } do
        local results = {}
        for i, modulus in ipairs{ number, term } do
          local sim <close> = vp.simulation{ solver = { rtol = 1e-6, check = false },
            model = vp.tissue{ law = LAWS[name](modulus), nu = 0.2, tether = 0.3, drag = drag,
              fields = { c = { diffusion = 0.1 } },
              active_stress = function(s)
                return 0.3 * s.c * (drag == 0 and SECOND_ORDER[name] and s.t or 1)
              end },
            grid = { cells = cells, boundary = { left = "fixed", right = "free" } },
            initial = { c = function(x, y)
              return 1 + 0.3 * math.cos(3 * x + 2 * math.pi * (y or 0))
            end } }
          sim:run(1)
          results[i] = { sim:field("c"), sim:field("ux"), sim:field("stress") }
        end
        for k = 1, 3 do
          T.below(T.distance(results[1][k], results[2][k]), 2e-5,
            ("drag %g, %dD"):format(drag, #cells))
        end
      end
    end
  end)

  T.test(name .. ": a given u is the same start with a term as with a number", function()
    for _, drag in ipairs(SECOND_ORDER[name] and { 1 } or { 0, 1 }) do
      local results = {}
      for i, modulus in ipairs{ number, term } do
        local sim <close> = bar({ law = LAWS[name](modulus), tether = 0.5, drag = drag }, "wall",
          { cells = 8,
          initial = { u = name ~= "elastic" and function(x) return 0.05 * math.sin(math.pi * x) end
            or nil } })
        local start = sim:field("stress")
        sim:run(1)
        results[i] = { start, sim:field("ux"), sim:field("stress") }
      end
      for k = 1, 3 do T.below(T.distance(results[1][k], results[2][k]), 2e-6, "result " .. k) end
    end
  end)
end

T.test("two materials in series, one a thousand times as stiff, share one exact stress", function()
  local function stiffness(s) return s.x < 0.5 and 1000 or 1 end
  local compliance = 0.5 / 1000 + 1.5
  local solid <close> = bar({ law = vp.spring(stiffness) }, { displacement = 0.1 }, { cells = 8 })
  solid:run(1)
  T.near(solid:field("stress"):min(), 0.1 / compliance, 1e-12)
  T.near(solid:field("stress"):max(), 0.1 / compliance, 1e-12)
  T.near(solid:edge("left").force, 0.1 / compliance, 1e-12)
  local fluid <close> = bar({ law = vp.series(vp.spring(stiffness), vp.dashpot(3)) },
    { displacement = 0.1 }, { cells = 8 })
  fluid:run(2)
  T.near(fluid:edge("left").force, 0.1 / compliance * exp(-2 * (2 / 3) / compliance), 1e-6)
end)

T.test("a spring that stiffens at a switch, or slowly, bears its present modulus", function()
  local sim <close> = bar({ law = vp.series(vp.spring(function(s) return s.t < 1 and 2 or 8 end),
    vp.dashpot(function(s) return 1 + s.t end)) }, { matrix = "free", load = 0.1 })
  sim:run(3)
  T.near(sim:edge("right").displacement, 2 * 0.1 * (1 / 8 + math.log(4)), 2e-6)
end)

T.test("a wall bears the weight of the bar, and what the tethers leave of a load", function()
  local hanging <close> = bar({ law = vp.elastic{}, force = { 0.03 } }, "free")
  T.near(hanging:edge("left").force, 0.06, 1e-12)
  T.near(hanging:edge("right").force, 0, 1e-12)
  local errors = {}
  for i, cells in ipairs{ 16, 32 } do
    local sim <close> = bar({ law = vp.elastic{}, tether = 3 }, { matrix = "free", load = 0.1 },
      { cells = cells })
    sim:run(1)
    errors[i] = math.abs(sim:edge("left").force - 0.2 / (exp(2 * sqrt(3)) + exp(-2 * sqrt(3))))
  end
  T.below(errors[2], 2e-5)
  T.near(errors[1] / errors[2], 4, 0.2)
end)

T.test("two varying springs and a dashpot in series resume between steps", function()
  local law = vp.series(vp.spring(function(s) return 2 + s.t end), vp.dashpot(3),
    vp.spring(function(s) return 4 * exp(s.t) end))
  local first = vp.simulation{ model = vp.tissue{ law = law, fields = { c = {} } },
    grid = { cells = 3, boundary = { right = { matrix = "free", load = 0.1 } } },
    solver = { rtol = 1e-4 }, output = { file = T.path("series.h5"), every = 1 } }
  first:run(1)
  first:close()
  local second <close> = vp.simulation{ from = T.path("series.h5") }
  T.near(second:field("vx")[2], 0.5 * 0.1 * (1 / 3 - 1 / 9 - exp(-1) / 4), 1e-6)
  second:run(2)
  T.near(second:edge("right").displacement, 0.1 * (1 / 4 + 2 / 3 + exp(-2) / 4), 2e-5)
end)
