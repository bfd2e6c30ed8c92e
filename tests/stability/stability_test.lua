local T = require "harness"
local vp = require "viscopat"
local pi, huge, sqrt = math.pi, math.huge, math.sqrt

local viscous, maxwell = vp.model{ law = vp.viscous{} }, vp.model{ law = vp.maxwell{} }

-- The base case's derivatives of the traction.
local L1, L2 = 2 / 3, 2 / 9

local function by(model, name)
  return function(x) return model:with{ [name] = x } end
end

T.test("the fluid laws share one band, and have the known fastest modes", function()
  for name, want in pairs{ viscous = { 0.09777434, 4.1223 }, maxwell = { 0.10795955, 4.1224 },
    jeffrey = { 0.20630750, 4.1227 } } do
    local result = vp.model{ law = vp[name]{} }:stability()
    T.equal(result.verdict, "unstable")
    T.equal(result.oscillatory, false)
    T.equal(#result.bands, 1)
    T.equal(#result.poles, 0)
    T.near(result.bands[1][1] / pi, 2.39954202, 1e-8)
    T.near(result.bands[1][2] / pi, 6.65351054, 1e-8)
    T.near(result.growth_rate, want[1], 1e-8)
    T.near(result.k / pi, want[2], 5e-5)
  end
end)

T.test("the solid laws are stable, in 1D and 2D", function()
  for _, name in ipairs{ "elastic", "kelvin_voigt", "sls" } do
    for dim = 1, 2 do
      local result = vp.model{ law = vp[name]{} }:stability{ dim = dim }
      T.equal(result.verdict, "stable")
      T.equal(#result.bands, 0)
      T.below(result.growth_rate, 0)
    end
  end
end)

-- With lambda = 1 the cells drop out, and a viscous matrix grows at tau (1 - beta q)/2 - s/q.
local plain = viscous:with{ lambda = 1 }

T.test("the fastest mode and the band match a closed form at any scale", function()
  for _, scale in ipairs{ 1, 1e-12, 1e12 } do
    local s, beta = 2 * scale, 0.005 / scale
    local result = plain:with{ s = s, beta = beta }:stability()
    T.near(result.k / (s / (0.1 * beta)) ^ 0.25, 1, 1e-12)
    T.near(result.growth_rate, 0.1 - 2 * sqrt(0.1 * beta * s), 1e-14)
    for i, sign in ipairs{ -1, 1 } do
      T.near(result.bands[1][i] / sqrt((1 + sign * sqrt(1 - 40 * beta * s)) / (2 * beta)), 1, 1e-12)
    end
  end
end)

T.test("a long Prony series has the band of every fluid, whatever its unit of time", function()
  for _, shortest in ipairs{ 1e-28, 1e-15, 1e-2 } do
    local law = vp.prony{ E = vp.logspace(10, 0.1, 32),
      tau = vp.logspace(shortest, 1e30 * shortest, 32) }
    local result = vp.model{ law = law }:stability{ dim = 2 }
    T.equal(#result.bands, 1)
    T.near(result.bands[1][1] / pi, 2.39954202, 1e-8)
    T.near(result.bands[1][2] / pi, 6.65351054, 1e-8)
  end
end)

T.test("a band a millionth as wide as its wavenumber is found", function()
  local result = plain:with{ tau = 0.4 * (1 + 1e-12) }:stability()
  T.equal(result.verdict, "unstable")
  T.near(result.bands[1][1], 10 - 5e-6, 1e-8)
  T.near(result.bands[1][2], 10 + 5e-6, 1e-8)
  T.near(result.k, 10, 1e-10)
  T.equal(plain:with{ tau = 0.4 * (1 - 1e-12) }:stability().verdict, "stable")
end)

-- For a viscous matrix with r = 0 the relation is q psi^2 + c1 psi + c0. With lambda > 1, c0 stays
-- positive while c1 = s - tau (l1 + l2) q + (D + tau l1 beta) q^2 changes sign.
local swinging = viscous:with{ lambda = 3, r = 0, alpha = 1, D = 1e-4, s = 1 }
local function swinging_terms(tau) return tau * (1 / 4 - 1 / 8), 1e-4 + tau * 0.005 / 4 end

T.test("an oscillatory band matches a closed form", function()
  local result = swinging:with{ tau = 0.8 }:stability()
  local linear, square = swinging_terms(0.8)
  T.equal(result.verdict, "unstable")
  T.equal(result.oscillatory, true)
  for i, sign in ipairs{ -1, 1 } do
    T.near(result.bands[1][i], sqrt((linear + sign * sqrt(linear ^ 2 - 4 * square)) / 2 / square),
      1e-11)
  end
  T.near(result.k, square ^ -0.25, 1e-11)
  T.near(result.growth_rate, linear / 2 - sqrt(square), 1e-14)
  T.contains(tostring(result), "oscillatory")
end)

T.test("an oscillatory onset is found, with its frequency", function()
  local tau, k, frequency = vp.critical(by(swinging, "tau"), 0.1, 1)
  T.near(tau, 32 * (0.005 + sqrt(0.005 ^ 2 + 1e-4 / 4)), 1e-12)
  local q = select(2, swinging_terms(tau)) ^ -0.5
  T.near(k, sqrt(q), 1e-10)
  T.near(frequency, sqrt(1e-4 * (1 - tau / 4 * q * (1 - 0.005 * q)) + tau / 8 * q), 1e-10)
end)

T.test("as D goes to 0 the band runs to infinite k", function()
  local result = viscous:with{ D = 0 }:stability()
  T.equal(result.verdict, "unstable")
  T.equal(result.bands[1][2], huge)
  T.equal(result.k, huge)
  T.near(result.growth_rate, L2 * 0.05 / (L1 * 0.005) - 1, 1e-12)
  T.contains(tostring(result), "as k goes to infinity")
  local edge = viscous:with{ D = 1e-20 }:stability().bands[1][2]
  T.near(edge / sqrt(result.growth_rate / 1e-20), 1, 1e-10)
  local unbounded = viscous:with{ D = 0, beta = 0 }:stability()
  T.equal(unbounded.verdict, "unstable")
  T.equal(unbounded.growth_rate, huge)
end)

T.test("with s = 0 a fluid's band starts at k = 0", function()
  local result = plain:with{ s = 0 }:stability()
  T.equal(result.bands[1][1], 0)
  T.near(result.bands[1][2], sqrt(200), 1e-11)
  T.equal(result.k, 0)
  T.near(result.growth_rate, 0.1, 1e-14)
end)

T.test("modes that neither grow nor decay are stable", function()
  for _, case in ipairs{
    { maxwell:with{ tau = 0, s = 0 }, 1 }, { maxwell:with{ tau = 0, D = 0, r = 0 }, 1 },
    { maxwell:with{ tau = 0.01, r = 0 }, 1 }, { maxwell:with{ tau = 0.01 }, 2 },
    { vp.model{ law = vp.law{ a0 = 1, b0 = 1, b2 = 3 }, tau = 0 }, 1 },
  } do
    local result = case[1]:stability{ dim = case[2] }
    T.equal(result.verdict, "stable")
    T.equal(result.growth_rate, 0)
  end
end)

T.test("a soft Maxwell law is singular, with the poles of a closed form", function()
  for _, E in ipairs{ 0.01, 0 } do
    local result = vp.model{ law = vp.maxwell{ E = E } }:stability()
    local linear, square = 0.2 * (L1 + L2) - E, 0.2 * L1 * 0.005
    T.equal(result.verdict, "singular")
    T.equal(result.growth_rate, huge)
    T.equal(#result.poles, 2)
    for i, sign in ipairs{ -1, 1 } do
      T.near(result.poles[i], sqrt((linear + sign * sqrt(linear ^ 2 - 40 * square)) / 2 / square),
        1e-11)
    end
    T.contains(tostring(result), "singular", ("%.8g"):format(result.poles[2]))
  end
  T.equal(vp.model{ law = vp.maxwell{ E = 0.01447845 } }:stability().verdict, "singular")
  T.equal(vp.model{ law = vp.maxwell{ E = 0.01447847 } }:stability().verdict, "unstable")
  T.equal(#vp.model{ law = vp.maxwell{ E = 0.1 }, beta = 0 }:stability().poles, 1)
end)

T.test("the critical tractions are the known ones", function()
  for name, want in pairs{ viscous = 0.06378370, maxwell = 0.06378370, jeffrey = 0.06378370,
    kelvin_voigt = 1.23644357 } do
    local model = vp.model{ law = vp[name]{} }
    local tau, k, frequency = vp.critical(by(model, "tau"), 0, 2)
    T.near(tau, want, 1e-8, name)
    T.near(model:with{ tau = tau }:growth_rate(k), 0, 1e-12, name)
    T.equal(frequency, 0)
  end
  T.near(vp.critical(by(maxwell, "tau"), 0, 2, { dim = 2 }), 0.06378370, 1e-8)
end)

T.test("critical works from either side, at an end, and through a pole", function()
  for _, range in ipairs{ { 0, 100 }, { 100, 0 }, { 1e-9, 1e9 } } do
    local s, k = vp.critical(by(plain, "s"), range[1], range[2])
    T.near(s, 5, 1e-12)
    T.near(k, 10, 1e-10)
  end
  T.equal(vp.critical(by(plain:with{ s = 0 }, "tau"), 0, 1), 0)
  local E, k = vp.critical(function(x) return vp.model{ law = vp.elastic{ E = x }, alpha = 0 } end,
    1, 0)
  T.near(E, 0.01447846, 1e-8)
  T.near(k, (10 / (0.2 * L1 * 0.005)) ^ 0.25, 1e-10)
end)

T.test("critical finds the first loss within a range that is stable at both ends", function()
  local function bump(x) return plain:with{ tau = 0.8 * x * (2 - x) } end
  T.near(vp.critical(bump, 0, 2), 1 - sqrt(0.5), 1e-12)
  T.near(vp.critical(bump, 2, 0), 1 + sqrt(0.5), 1e-12)
end)

T.test("on a domain, the critical value is that of the first mode to grow", function()
  local tau, k = vp.critical(by(plain, "tau"), 0, 1, { length = 1 })
  T.near(k, 4 * pi, 1e-13)
  T.near(tau, 20 / (k ^ 2 * (1 - 0.005 * k ^ 2)), 1e-12)
  T.near(select(2, vp.critical(by(plain, "tau"), 0, 1, { length = 1, boundary = "wall" })), 3 * pi,
    1e-13)
end)

local function modes(model, options)
  return table.concat(model:stability(options).modes, " ")
end

T.test("the modes of a domain come fastest first", function()
  T.equal(modes(maxwell, { length = 1 }), "2 3")
  T.equal(modes(maxwell, { length = 1, boundary = "wall" }), "4 5 3 6")
  T.equal(modes(maxwell, { length = 2 }), "4 5 3 6")
  T.equal(modes(maxwell, { length = 0.25 }), "")
  T.equal(maxwell:stability().modes, nil)
  T.contains(tostring(maxwell:stability{ length = 1 }), "unstable", "0.10795955", "first: 2, 3")
  T.equal(maxwell:with{ D = 0 }:stability{ length = 1 }.truncated, true)
  T.equal(maxwell:stability{ length = 1 }.truncated, false)
end)

T.test("in 2D every growing pair of a rectangle is listed", function()
  local result = maxwell:stability{ length = { 1.5, 1 }, boundary = { "periodic", "wall" } }
  local function rate(mx, my)
    return maxwell:growth_rate(pi * sqrt((2 * mx / 1.5) ^ 2 + my ^ 2), { dim = 2 })
  end
  local count, last = 0, huge
  for mx = 0, 20 do
    for my = 0, 20 do count = count + (rate(mx, my) > 0 and 1 or 0) end
  end
  T.equal(#result.modes_2d, count)
  for _, m in ipairs(result.modes_2d) do
    T.below(rate(m[1], m[2]), last + 1e-14)
    last = rate(m[1], m[2])
  end
  T.below(0, last)
  T.equal(modes(maxwell, { length = 1, dim = 2 }), "2 3")
end)

T.test("kinetics that are unstable by themselves make mode 0 grow", function()
  local model = maxwell:with{ tau = 0, alpha = 0,
    proliferation = function(n, rho) return 0.5 * (n - 1) - (rho - 1) end,
    turnover = function(n) return n - 1 end }
  local result = model:stability{ length = 0.1 }
  T.equal(result.k, 0)
  T.near(result.growth_rate, 0.25, 1e-14)
  T.near(result.frequency, sqrt(1 - 0.25 ^ 2), 1e-14)
  T.near(result.bands[1][2], sqrt(0.5 / 0.01), 1e-11)
  T.equal(table.concat(result.modes), "0")
end)

T.test("a law that would create energy is pointed out", function()
  local result = vp.model{ law = vp.law{ a0 = 1, a1 = 2, b0 = 1, b1 = 1 } }:stability()
  T.equal(result.passive, false)
  T.contains(tostring(result), "not passive")
  T.equal(maxwell:stability().passive, true)
end)

T.test("bad input is named", function()
  T.raises(function() maxwell:stability{ lenght = 1 } end, "did you mean `length`")
  T.raises(function() maxwell:stability{ length = 0 } end, "length must be")
  T.raises(function() maxwell:stability{ length = { 1, 2, 3 } } end, "a list of two")
  T.raises(function() maxwell:stability{ length = { 1, 2 }, dim = 1 } end, "two axes")
  T.raises(function() maxwell:stability{ length = 1, boundary = "walls" } end, "`wall`")
  T.raises(function() maxwell:stability{ boundary = "wall" } end, "needs a length")
  T.raises(function() maxwell:stability{ length = 1, boundary = { left = "free" } } end, "no sides")
  T.raises(function() maxwell:stability{ length = 1e20 } end, "so long")
  T.raises(function() maxwell:stability{ length = { 1e-3, 1e20 } } end, "so long")
  T.raises(function() maxwell.stability() end, "with a colon")
  T.raises(function() vp.critical(maxwell, 0, 1) end, "must be the name of a parameter, got")
  T.raises(function() vp.critical({}, 0, 1) end, "must be a model or a function")
  T.raises(function() vp.critical(maxwell, "tua", 0, 1) end, "did you mean `tau`")
  T.raises(function() vp.critical(by(maxwell, "tau"), 0) end, "hi must be")
  T.raises(function() vp.critical(by(maxwell, "tau"), 1, 1) end, "must differ")
  T.raises(function() vp.critical(function() end, 0, 1) end, "must be a model, got nothing")
  T.raises(function() vp.critical(by(maxwell, "tau"), 0, 0.01) end, "is stable at both 0 and 0.01")
  T.raises(function() vp.critical(by(maxwell, "tau"), 0.1, 0.2) end, "is unstable at both")
end)

-- The edge was found with 60 digits.
T.test("the edge of a barely growing oscillation keeps its digits", function()
  local result = vp.model{ law = vp.law{ a0 = 1, a2 = 3.3462, b1 = 0.01, b2 = 11.6125 },
    D = 7.514634396026255e-05, alpha = 8.121181764877713, r = 3.02815011330662,
    s = 0.54279000021813, lambda = 2.8740687601496324, tau = 0.8088774654192328,
    beta = 0.0001289448348173814, rho0 = 0.8064185184078696 }:stability()
  T.near(result.bands[1][2], 2124.2059355212, 1e-11 * 2124)
end)
