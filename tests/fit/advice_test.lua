-- What vp.fit advises, and what its page advises, works when it is followed.
local T = require "harness"
local tree = require "tree"
local vp = require "viscopat"

local function fit(...)
  local options = { quiet = true }
  for _, part in ipairs{ ... } do
    for key, value in pairs(part) do options[key] = value end
  end
  return vp.fit(options)
end

local function offered(message, form)
  return load("return {" .. (message:match(form) or "") .. "}")()
end

T.test("the window leaves out every row at the time of a negative value", function()
  local data = { prony = 1, t = { 1, 2, 2, 3, 4, 5, 6 }, creep = { .1, -.1, .2, .3, .4, .5, .6 } }
  T.raises(function() fit(data) end, "window = { 3, 6 }")
  T.equal(fit(data, { window = { 3, 6 } }).points, 4)
end)

T.test("each remedy works, alone or with the other, on seeded disorderly data", function()
  math.randomseed(21)
  local windows, without = 0, 0
  for _ = 1, 150 do
    local x, a, b = {}, {}, {}
    for i = 1, math.random(8, 14) do
      x[i] = math.random(12) / 3
      a[i], b[i] = math.random(-1, 6) + 0.5, math.random(-1, 9)
    end
    local data = math.random(2) == 1 and { t = x, creep = b }
      or { omega = x, storage = a, loss = b }
    data.prony, data.max_steps, data.window = 1, 5, math.random(2) == 1 and { 0, 3.9 } or nil
    local ok, message = pcall(fit, data)
    if not ok and message:find("negative") then
      local window, misfit = offered(message, "window = %b{}"), offered(message, 'misfit = %b""')
      T.equal(fit(data, misfit).skipped, 0, message)
      if window.window then
        T.equal(fit(data, window).free + fit(data, window, misfit).free, 6, message)
        windows = windows + 1
      else
        without = without + 1
      end
    end
  end
  T.below(30, windows)
  T.below(5, without)
end)

T.test("the remedy for negative times keeps the end of the window", function()
  local data = { prony = 1, t = { -1, 1, 2, 3, 4, 5 }, relaxation = { 0, 9, 6, 5, 4.5, -1 },
    window = { -2, 4 } }
  local message = T.raises(function() fit(data) end, "negative")
  T.equal(fit(data, offered(message, "window = %b{}")).points, 4)
  T.raises(function() fit(data, { t = { -6, -5, -4, -3, -2, -1 } }) end, "check its sign")
end)

T.test("the remedies in a fit's notes work", function()
  local t = vp.logspace(0.1, 30, 30)
  local data = { law = vp.sls, start = { E1 = 1, E2 = 1, eta = 1 }, search = false, t = t,
    creep = vp.sls{ E1 = 20, E2 = 50, eta = 150 }:creep(t) }
  T.contains(fit(data, { max_steps = 2 }).notes[1], "larger max_steps")
  T.equal(fit(data, { max_steps = 200 }).converged, true)
  data = { law = vp.kelvin_voigt, start = { E = 1, eta = 1 }, t = t, relaxation = 0 * t + 3 }
  T.contains(fit(data).notes[1], "do not determine eta", "fixed")
  T.equal(#fit(data, { fixed = { "eta" } }).notes, 0)
  data.relaxation[7], data.fixed = 1e-3, { "eta" }
  T.below(fit(data, offered(tostring(fit(data)), 'misfit = %b""')).residual, 0.3)
end)

T.test("smooth data without noise get a short series that is determined", function()
  local t = vp.logspace(1e-3, 1e3, 200)
  local function stretched(x) return 1000 * math.exp(-math.sqrt(x / 50)) end
  local found = fit{ prony = "auto", t = t,
    relaxation = t:map(function(x) return tonumber(("%.7g"):format(stretched(x))) end) }
  T.equal(found.terms, 12)
  T.equal(found.converged and #found.undetermined, 0)
  T.near(found.law:relaxation(7) / stretched(7), 1, 5e-5)
  local faint = vp.prony{ E_inf = 1, E = { 2, 1e-4 }, tau = { 0.1, 30 } }
  T.near(fit{ prony = "auto", t = t, relaxation = faint:relaxation(t) }.parameters.tau2, 30, 1e-4)
end)

-- The growth rate of a wave is a root of this, with every quantity in Pa, µm and s. It is the
-- determinant of the linearised equations at n = ρ = 1.
local function growth_rate(q, law, k)
  local function determinant(psi)
    local modulus = 0
    for i, E in ipairs(law.E) do modulus = modulus + E * psi / (psi + 1 / law.tau[i]) end
    local cells = (psi + q.alpha * k ^ 2) / (psi + q.D * k ^ 2 + q.r)
    return modulus + q.s / k ^ 2 - q.tau * (2 / 9 * cells + 2 / 3 * (1 - q.beta * k ^ 2))
  end
  local low, high = 0, 1
  for _ = 1, 60 do
    local middle = (low + high) / 2
    if determinant(middle) < 0 then low = middle else high = middle end
  end
  return low
end

T.test("the page's table of units gives the true wavelength, whatever the scales", function()
  local rows, measured = {}, {}
  for value, unit, name, scaled in tree.read("doc/fitting.md")
    :gmatch("\n|[^|\n]*| ([%d.e/-]+)[^|\n]*| ([^|\n]*) | `(%a+) = ([%d.]+)` |") do
    measured[name] = load("return " .. value)()
    rows[name] = { scaled = tonumber(scaled),
      unit = load("local S, T, L = ... return " .. unit:gsub("²", "^2")) }
  end
  local law, fastest, best = { E = { 1200, 800 }, tau = { 8, 300 } }, 0, nil
  for wavelength = 100, 1000, 0.25 do
    local rate = growth_rate(measured, law, 2 * math.pi / wavelength)
    if rate > fastest then fastest, best = rate, wavelength end
  end
  for i, scales in ipairs{ { 2000, 300, 1000 }, { 1, 1, 1 }, { 50, 3600, 20 } } do
    local S, T0, L = table.unpack(scales)
    local options = { law = vp.prony(law):rescale{ stress = S, time = T0 } }
    for name, row in pairs(rows) do
      options[name] = measured[name] / row.unit(S, T0, L)
      if i == 1 then T.near(options[name] / row.scaled, 1, 0.011, name) end
    end
    local stability = vp.model(options):stability()
    T.near(2 * math.pi / stability.k * L, best, 0.25)
    T.near(stability.growth_rate / T0 / fastest, 1, 1e-5)
  end
end)
