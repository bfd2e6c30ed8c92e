local T = require "harness"
local vp = require "viscopat"

local function expect(settings, want, tolerance)
  local state = vp.tissue(settings):steady_state()
  for name, value in pairs(want) do
    T.near(state[name], value, (tolerance or 1e-13) * math.abs(value), name)
  end
end

T.test("a capacity of any size is reached from 1", function()
  for _, K in ipairs{ 1e-15, 1e-9, 1e12, 1e27 } do
    local model = vp.model{ law = vp.maxwell{},
      proliferation = function(n) return n * (1 - n / K) end }
    T.near(model:steady_state(), K, 1e-14 * K)
  end
end)

T.test("fields of size 1e-9 and 1e12 lie side by side", function()
  expect({ fields = {
    n = { source = function(s) return s.n * (1 - s.n / 1e12) end },
    c = { source = function(s) return 2e-21 * s.n - s.c - 1e9 * s.c ^ 2 end },
    p = { uniform = 0, signed = true, source = function(s) return -3 * s.c - s.p end },
  } }, { n = 1e12, c = 1e-9, p = -3e-9 })
end)

T.test("a conserved sum keeps its value, however stiff the exchange", function()
  for _, fast in ipairs{ 1, 1e3, 1e7 } do
    local function bind(s) return fast * (s.a - 0.3 * s.b) end
    local function step(s) return 0.01 * (s.b - 0.7 * s.c) end
    local total = 6 / (0.21 + 0.7 + 1)
    expect({ fields = {
      a = { uniform = 1, source = function(s) return -bind(s) end },
      b = { uniform = 2, source = function(s) return bind(s) - step(s) end },
      c = { uniform = 3, source = step },
    } }, { a = 0.21 * total, b = 0.7 * total, c = total }, 1e-7)
  end
  local function rate(s) return s.a * s.b - s.ab end
  local function loss(s) return -rate(s) end
  expect({ fields = { a = { uniform = 2, source = loss }, b = { uniform = 3, source = loss },
    ab = { uniform = 0, source = rate } } },
    { ab = 3 - 3 ^ 0.5, a = 3 ^ 0.5 - 1, b = 3 ^ 0.5 })
end)

T.test("means, stress and rest count as they do in a uniform tissue", function()
  expect({ law = vp.spring(1), active_stress = function(s) return 2 * s.a + s.dilation end,
    fields = {
      a = { source = function(s) return 1 - 0.3 * s.mean.a - 0.2 * s.a + s.laplacian.a end },
      b = { source = function(s) return s.stress - s.b + s.dilation_rate end },
    } }, { a = 2, b = 4 })
end)

T.test("signed fields cross zero, and come to rest exactly on it", function()
  local function one(source) return { fields = { a = { signed = true, source = source } } } end
  expect(one(function(s) return -2 - s.a end), { a = -2 })
  expect(one(function(s) return -s.a end), { a = 0 })
  expect(one(function(s) return 1 - math.exp(s.a) end), { a = 0 })
  expect({ fields = { a = { source = function(s) return 1 - math.exp(s.a) end } } }, { a = 0 })
  for _, damping in ipairs{ 1, 0.01, -0.1 } do
    expect({ fields = {
      a = { signed = true, source = function(s) return s.b end },
      b = { signed = true, source = function(s) return -s.a - damping * s.b - s.b ^ 3 end },
    } }, { a = 0, b = 0 })
  end
end)

T.test("a field that runs away as another dies out is no steady state", function()
  expect({ fields = {
    n = { uniform = 0.5, source = function(s) return s.n * (0.5 - s.rho) end },
    rho = { source = function(s) return 1 - s.n * s.rho end },
  } }, { n = 2, rho = 0.5 })
end)

T.test("a cycle that passes close to the empty state does not end there", function()
  for _, rate in ipairs{ 0.01, 0.3, 1, 50 } do
    for _, level in ipairs{ 1e-3, 0.02, 0.1 } do
      expect({ fields = {
        prey = { source = function(s) return s.prey * (level - s.hunter) end },
        hunter = { source = function(s) return rate * s.hunter * (s.prey - 0.01) end },
      } }, { prey = 0.01, hunter = level })
    end
  end
end)

T.test("a slow decay with a fast follower is followed to its end, past a saddle", function()
  expect({ fields = {
    n = { source = function(s) return 1.75 * s.rho ^ 2 / (9.5 + s.rho ^ 2) - s.n end },
    rho = { uniform = 0.8, source = function(s) return 0.017 * s.rho * (s.n - 0.22) end },
  } }, { n = 0, rho = 0 })
end)

T.test("growth that stops at a corner stops there", function()
  for i = 1, 30 do
    local most = 1 + i / 3
    local tissue = vp.tissue{ fields = {
      n = { source = function(s) return s.n * math.max(most - s.n, 0) end },
      rho = { source = function(s) return i * (s.n - s.rho) end },
    } }
    T.near(tissue:steady_state().rho, most, 1e-6 * most)
    T.equal(tissue:stability().corner, true)
  end
end)

T.test("a chain of thirty fields fills from nothing", function()
  local fields, want = {}, {}
  for i = 1, 30 do
    local name, before = "c" .. i, "c" .. i - 1
    fields[name] = { uniform = 0,
      source = function(s) return (i > 1 and s[before] or 1) - 2 * s[name] end }
    want[name] = 0.5 ^ i
  end
  expect({ fields = fields }, want)
end)

T.test("the lack of a steady state is explained", function()
  local function refused(settings, ...)
    for _, method in ipairs{ "steady_state", "stability" } do
      local tissue = vp.tissue(settings)
      T.raises(function() tissue[method](tissue) end, "no uniform steady state", ...)
    end
  end
  refused({ fields = { a = {}, b = { source = 1 }, c = {} } }, "the source of b is 1")
  refused({ fields = { a = { source = function(s) return -1 - s.a end } } }, "signed = true")
  refused({ fields = { a = { diffusion = function(s) return 1 + s.x end } } },
    "the diffusion of a depends on x")
  refused({ fields = { a = { source = function(s) return math.sin(s.t) - s.a end } } },
    "the source of a depends on t")
  refused({ fields = { a = { source = function(s) return (s.t < 1 and 2 or 1) - s.a end } } },
    "the source of a depends on t")
  refused({ fields = { a = {} }, law = vp.spring(function(s) return 1 + s.y end) },
    "modulus", "depends on y")
end)

T.test("a state prints", function()
  T.equal(tostring(vp.tissue{ fields = { b = { uniform = 0.5 }, a = {} } }:steady_state()),
    "a = 1, b = 0.5")
end)
