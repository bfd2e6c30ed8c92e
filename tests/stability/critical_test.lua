local T = require "harness"
local vp = require "viscopat"
local pi = math.pi

-- The reference placed k at a flat maximum, and so has it to five digits. Closed forms give all.
local EXACT = {
  ["Boocock 2021"] = { k = 20 ^ -0.25, frequency = (0.05 + 1.05 * 20 ^ -0.5) ^ 0.5 },
  ["Keller-Segel with growth and crowding"] = { k = 0.1 ^ 0.25 },
  ["Swift-Hohenberg"] = { k = 1 },
}

for _, case in ipairs(T.reference("published")) do
  T.test("the onset of " .. case.name, function()
    local want = case.expect
    local at, k, frequency = vp.critical(vp.tissue(case.tissue), case.parameter, case.range[1],
      case.range[2], { length = case.length })
    T.near(at, want.at, 1e-6 * math.abs(want.at) + 1e-12)
    for key, got in pairs{ k = k, frequency = frequency } do
      T.near(got, want[key], 2e-5 * want[key], key)
      local exact = (EXACT[case.name] or {})[key]
      if exact then T.near(got, exact, 1e-10, key) end
    end
  end)

  T.test("the same onset in 2D, and with two fields more", function()
    local settings = { fields = {} }
    for key, value in pairs(case.tissue) do settings[key] = settings[key] or value end
    for name, field in pairs(case.tissue.fields) do settings.fields[name] = field end
    local function onset(dim)
      return { vp.critical(vp.tissue(settings), case.parameter, case.range[1], case.range[2],
        { length = case.length, dim = dim }) }
    end
    local dim = case.expect.plane and 2 or 1
    local want = onset(dim)
    T.near(want[1], case.expect.at, 1e-6 * math.abs(case.expect.at) + 1e-12)
    settings.fields.inert = {}
    settings.fields.slow = { diffusion = 0.1, source = function(s) return 1e-4 * (1 - s.slow) end }
    for i, got in ipairs(onset(dim)) do T.near(got, want[i], 1e-8 * math.max(1, want[i])) end
  end)
end

local function scaled(L)
  return vp.model{ law = vp.maxwell{}, tau = 0.0645, D = 0.01 / L ^ 2, alpha = 0.05 / L ^ 2,
    s = 10 * L ^ 2, beta = 0.005 / L ^ 2 }
end

T.test("a mode that passes through a narrow band between two trials is not missed", function()
  local band = scaled(1):stability().bands[1]
  for dim = 1, 2 do
    for _, hi in ipairs{ 0.5, 1, 2.2, 3, 3.1, 5 } do
      local L, k = vp.critical(scaled, 0.1, hi, { length = 1, dim = dim })
      T.near(L, 2 * pi / band[2], 1e-11, "hi = " .. hi)
      T.near(k, 2 * pi, 1e-13)
    end
  end
  T.near(vp.critical(scaled, 0.1, 3, { length = 1 }), 0.37750, 5e-6)
end)

T.test("a narrow window is found wherever it lies, be it of growth or of decay", function()
  local plain = vp.model{ law = vp.viscous{}, lambda = 1 } -- unstable above tau = 0.4
  for _, middle in ipairs{ 0.004, 0.3217, 0.5, 0.995 } do
    for _, sign in ipairs{ 1, -1 } do
      local function make(x)
        return plain:with{ tau = 0.4 + sign * (1e-8 - (x - middle) ^ 2) / 4 }
      end
      for dim = 1, 2 do
        T.near(vp.critical(make, 0, 1, { dim = dim }), middle - 1e-4, 1e-9)
        T.near(vp.critical(make, 1, 0, { dim = dim }), middle + 1e-4, 1e-9)
      end
    end
  end
end)

T.test("the short form varies one parameter of a model", function()
  T.near(vp.critical(vp.model{ law = vp.maxwell{} }, "tau", 0, 1), 0.06378370, 1e-8)
end)

T.test("a loss of stability that only the mean feels is found", function()
  local tissue = vp.tissue{ parameters = { gain = 0 }, fields = {
    a = { diffusion = 1, source = function(s, p) return p.gain * (s.mean.a - 1) + 1 - s.a end } } }
  local at, k = vp.critical(tissue, "gain", 0, 3)
  T.near(at, 1, 1e-12)
  T.equal(k, 0)
end)
