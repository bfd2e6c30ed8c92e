-- Terms that leave their range during a run, and what is said of them.
local T = require "harness"
local vp = require "viscopat"

local cos, exp, pi, sqrt = math.cos, math.exp, math.pi, math.sqrt

local function run(tissue, boundary, t_end, options)
  tissue.fields = tissue.fields or { c = {} }
  local sim = vp.simulation{ model = vp.tissue(tissue), grid = { cells = 8, boundary = boundary },
    initial = { c = function(x) return 1 + 0.1 * cos(2 * pi * x) end }, solver = { check = false } }
  return sim, sim:run(t_end or 5, options)
end

local function refused(cases)
  return function()
    for _, case in ipairs(cases) do
      T.raises(function() run(case[1], case.boundary) end, table.unpack(case, 2))
    end
  end
end

local function field(settings) return { fields = { c = settings } } end
local function fading(s) return 2 - s.t - s.x end
local function dip(s) return (s.t - 3)^2 - 1e-4 end
local function traction(s) return 0.1 * s.c end
local PULLED = { right = { matrix = "free", load = 0.01 } }

T.test("a modulus that reaches zero stops the run, with its place and time", refused{
  { { law = vp.spring(fading) }, "t = 1.0625", "x = 0.9375", "modulus" },
  { { law = vp.spring(fading) }, "t = 1.0625", "x = 0.9375", "modulus", boundary = PULLED },
  { { law = vp.maxwell{ eta = fading } }, "t = 1.0625", "x = 0.9375", "modulus",
    boundary = PULLED },
  { { law = vp.kelvin_voigt{ E = dip } }, "t = 2.99,", "modulus", boundary = PULLED },
  { { law = vp.kelvin_voigt{ E = function(s) return s.t > 2 and s.x > 0.5 and -1 or 1 end } },
    "t = 2,", "is -1, at x = 0.5625" },
  { { law = vp.spring(function(s) return s.x - 0.3 end) }, "t = 0,", "is -0.237, at x = 0.0625" },
  -- The stress θ·exp(−5θ) is never more than 1/5e.
  { { law = vp.spring(function(s) return exp(-5 * s.dilation) end) }, "t = 1.4715", "softened",
    boundary = { right = { matrix = "free", load = function(t) return 0.05 * t end } } },
})

T.test("so does a diffusion that turns negative with nothing to damp it, or a drag", refused{
  { field{ diffusion = fading }, "t = 1.0625", "x = 0.9375", "diffusion of c",
    "long_range_diffusion" },
  { field{ diffusion = function(s) return 1e-9 * dip(s) end }, "t = 2.99,", "diffusion of c" },
  { field{ diffusion = 1, long_range_diffusion = fading }, "t = 1.0625",
    "long-range diffusion of c" },
  { field{ diffusion = 1, taxis = { c = 0.5 }, source = 0.8 }, "t = 1.2", "taxis towards itself" },
  { { law = vp.spring(1), drag = fading }, "t = 1.0625", "drag is negative, at x = 0.9375" },
})

T.test("a density that is driven below zero is named, with signed", refused{
  { field{ source = -1 }, "t = 0.9076", "density c", "source", "signed = true" },
  { field{ diffusion = 1 }, "density c", "x = 0.0625", "held values", "signed = true",
    boundary = { left = { values = { c = function(t) return 1 - t end } } } },
})

T.test("a term of an edge that has no value is named", refused{
  { field{ diffusion = 1 }, "t = 1:", "left edge's value of c",
    boundary = { left = { values = { c = function(t) return sqrt(1 - t) end } } } },
  { { law = vp.maxwell{} }, "t = 1:", "right edge's load",
    boundary = { right = { matrix = "free", load = function(t) return 0.1 * sqrt(1 - t) end } } },
})

T.test("mechanics that leave u undetermined say why", refused{
  { { law = vp.spring(0), active_stress = function(s) return s.x end }, "u is undetermined",
    boundary = "wall" },
  { { law = vp.kelvin_voigt{}, force = { 0.1 },
    tether = function(s) return s.t < 2 and 1 or 0 end },
    "t = 2:", "zero everywhere", "u is undetermined" },
})

T.test("what is damped or signed goes on", function()
  local damped <close> = run(field{ diffusion = fading, long_range_diffusion = 1 })
  T.near(damped:field("c"):max(), 1, 1e-6)
  local signed <close> = run(field{ source = -1, signed = true })
  T.near(signed:field("c"):mean(), -4, 1e-6)
end)

T.test("a drag that vanishes in places, or from some time on, is the limit of a small one",
function()
  for _, law in ipairs{ vp.spring(1), vp.maxwell{},
    vp.sls{ E2 = function(s) return 1 + s.c end } } do
    for i, drag in ipairs{
      function(s) return s.x < 0.47 and 1 or 0 end,
      function(s) return exp(-(s.x / 0.1)^2) end,
      function(s) return s.t < 0.02 and 1 or 0 end,
    } do
      local found = {}
      for k, floor in ipairs{ 0, 1e-6 } do
        local sim <close> = run({ law = law, active_stress = traction,
          drag = function(s) return floor + drag(s) end }, "wall", 0.1)
        found[k] = sim:field("c")
      end
      T.below(1.095, found[1]:max())
      T.below(T.distance(found[1], found[2]), 2e-5, "drag " .. i)
    end
  end
end)

T.test("a patch of drag gives the same answer whichever linear solver is asked for", function()
  local found = {}
  for i, linear in ipairs{ "klu", "krylov" } do
    local sim <close> = vp.simulation{ solver = { linear = linear, check = false },
      model = vp.tissue{ law = vp.spring(2), fields = { c = {} },
        drag = function(s) return s.x < 0.4 and 1 or 0 end },
      grid = { cells = { 4, 4 }, boundary = { top = "free", bottom = "free",
        right = { matrix = "fixed", displacement = function(t) return t > 1 and 0.01 or 0 end
        } } } }
    sim:run(2)
    found[i] = sim:field("c")
  end
  T.below(T.distance(found[1], found[2]), 1e-6)
end)

T.test("with no drag as yet, the tethers take up a body force at once", function()
  local sim <close> = run({ law = vp.dashpot(1), tether = 2, force = { 0.1 },
    drag = function(s) return s.t > 1 and 1 or 0 end }, nil, 0.5)
  T.near(sim:field("ux"):mean(), 0.05, 1e-9)
end)

T.test("a fluid is steady once its fields and its flow stand still, and a creeping bar is not",
function()
  local function cortex()
    return vp.simulation{ grid = { cells = 32, length = 2 * pi }, solver = { check = false },
      model = vp.tissue{ law = vp.dashpot(1), drag = 1, fields = { c = { diffusion = 1 } },
        active_stress = function(s) return 10 * s.c / (1 + s.c) end },
      initial = { c = function(x) return 1 + 0.1 * cos(x) end } }
  end
  local stopped <close> = cortex()
  T.equal(stopped:run(1000, { steady = 1e-6 }), "steady")
  T.below(0.5, stopped:field("vx"):max())
  local whole <close> = cortex()
  whole:run(1000)
  T.below(T.distance(stopped:field("vx"), whole:field("vx")), 1e-4)

  local function uncarried(law) return { law = law, fields = { c = { carried = false } } } end
  T.equal(select(2, run(uncarried(vp.maxwell{}), PULLED, 50, { steady = 1e-6 })), "end")
  local slowing = uncarried(vp.jeffrey{})
  slowing.force = { 0.01 }
  local sim <close> = run(slowing, "wall", 1000, { steady = 1e-9 })
  local flow = sim:field("vx")
  T.below(sim:time(), 1000)
  sim:run(1000)
  T.below(T.distance(flow, sim:field("vx")), 1e-7)
end)
