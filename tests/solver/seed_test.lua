-- Faint seeds where no one uniform state speaks for the run: terms of place or time, and edges.
local T = require "harness"
local vp = require "viscopat"

local cos, pi = math.cos, math.pi

-- Schnakenberg's model is steady at a = 1, b = 0.9, and unstable once b diffuses at over 8.6.
local function turing(diffusion, more)
  more = more or {}
  more.fields = { inert = { source = more.inert, carried = false },
    a = { diffusion = 1, carried = false, source = function(s) return 0.1 - s.a + s.a^2 * s.b end },
    b = { diffusion = diffusion, uniform = 0.9, carried = false,
      source = function(s) return 0.9 - s.a^2 * s.b end } }
  more.inert = nil
  return vp.tissue(more)
end

local function seeded(model, size, boundary)
  return vp.simulation{ model = model, solver = { check = false },
    grid = { cells = 16, length = 6, boundary = boundary or "wall" },
    initial = { a = function(x) return 1 + size * cos(pi * x / 6) end } }
end

local function range(sim) return sim:field("a"):max() - sim:field("a"):min() end

local function arrival(sim)
  while range(sim) < 0.5 and sim:time() < 1e6 do sim:step() end
  return sim:time()
end

local plain <close> = seeded(turing(15), 1e-10)
local due = arrival(plain)
plain:run(1e4)

local CASES = {
  { "a term of place", turing(15, { inert = function(s) return s.x - s.inert end }) },
  { "a term of time", turing(15, { inert = function(s) return s.x * math.exp(-s.t) end }) },
  { "a body force", turing(15, { law = vp.kelvin_voigt{}, force = { 0.2 } }) },
  { "a free edge", turing(15, { law = vp.kelvin_voigt{}, active_stress = 0.2 }),
    { right = "free" } },
}

for _, case in ipairs(CASES) do
  local name, model, boundary = table.unpack(case)
  T.test("a seed grows beside the inert departure from " .. name, function()
    local sim <close> = seeded(model, 1e-10, boundary)
    -- A step of first order, half a growth time long, doubles the wave in place of a factor of √e.
    local late = arrival(sim) / due
    T.below(0.5 / math.log(2), late)
    T.below(late, 1.05)
    local settled <close> = seeded(model, 1e-10, boundary)
    T.equal(settled:run(1e4, { steady = 1e-6 }), "steady")
    T.near(range(settled), range(plain), 1e-4)
    T.below(settled:stats().steps, 1000)
  end)
end

for name, diffusion in pairs{
  switch = function(s) return s.t < 500 and 5 or 15 end,
  ramp = function(s) return math.min(15, 5 + s.t / 1000) end,
} do
  T.test("an instability that comes late, by a " .. name .. ", is not stepped over", function()
    local function source(s) return 1e-9 * cos(pi * s.x / 6) + 0.1 - s.a + s.a^2 * s.b end
    local sim <close> = seeded(vp.tissue{ fields = {
      inert = { source = function(s) return s.x - s.inert end },
      a = { diffusion = 1, source = source },
      b = { diffusion = diffusion, uniform = 0.9,
        source = function(s) return 0.9 - s.a^2 * s.b end } } }, 0)
    T.equal(sim:run(1e5, { steady = 1e-6 }), "steady")
    T.near(range(sim), range(plain), 1e-4)
    T.below(sim:stats().steps, 2000)
  end)
end

T.test("a run says so if its noise has died before the instability comes", function()
  for switch, is_told in pairs{ [5] = false, [500] = true } do
    local _, _, errors = T.viscopat("-e", ([[
      local vp = require "viscopat"
      local model = vp.tissue{ law = vp.dashpot(1), drag = 1,
        fields = { c = { diffusion = 1 } },
        active_stress = function(s) return s.t < %d and 0 or 10 * s.c / (1 + s.c) end }
      vp.simulation{ model = model, grid = { cells = 32, length = 2 * math.pi },
        initial = { c = vp.noise{ modes = 4 } } }:run(600)
    ]]):format(switch))
    T.equal(errors:find("t = 500, the uniform state has become unstable", 1, true) ~= nil, is_told,
      errors)
  end
end)

T.test("growth that is dying out does not hold up the steady stop", function()
  local sim <close> = vp.simulation{ grid = { cells = 8 }, model = vp.tissue{ fields = {
    food = { source = function(s) return -s.n * s.food end },
    n = { diffusion = 1,
      source = function(s) return (1 + 1e-3 * s.x) * s.n * (s.food + 1e-9) end } } } }
  T.equal(sim:run(1e3, { steady = 1e-6 }), "steady")
end)
