-- Fits recover known laws from seeded noisy data.
local T = require "harness"
local vp = require "viscopat"

local function gaussian()
  return math.sqrt(-2 * math.log(1 - math.random())) * math.cos(2 * math.pi * math.random())
end

local function noisy(values, level)
  return values:map(function(x) return x * (1 + level * gaussian()) end)
end

local EXPERIMENTS = {
  relaxation = function(law, level)
    local t = vp.logspace(0.02, 40, 60)
    return { t = t, relaxation = noisy(law:relaxation(t), level) }
  end,
  creep = function(law, level)
    local t = vp.logspace(0.02, 100, 60)
    return { t = t, creep = noisy(law:creep(t), level) }
  end,
  frequency = function(law, level)
    local omega = vp.logspace(0.01, 50, 30)
    local storage, loss = law:modulus(omega)
    return { omega = omega, storage = noisy(storage, level), loss = noisy(loss, level) }
  end,
  history = function(law, level)
    local t = vp.linspace(0, 40, 161)
    local strain = t:map(function(x) return 0.1 * math.min(x, 1) + 0.02 * math.sin(x * x / 20) end)
    local stress = law:stress(t, strain)
    local sd = level * stress:max()
    return { t = t, strain = strain,
      stress = stress:map(function(x) return x + sd * gaussian() end) }
  end,
}
local KINDS = { "relaxation", "creep", "frequency", "history" }

local TRUTH = {
  { "elastic", { E = 3e3 } },
  { "viscous", { eta = 8e3 } },
  { "kelvin_voigt", { E = 3e3, eta = 8e3 } },
  { "maxwell", { E = 3e3, eta = 2e4 } },
  { "sls", { E1 = 2e3, E2 = 5e3, eta = 1.5e4 } },
  { "jeffrey", { E = 3e3, eta1 = 4e3, eta2 = 2e4 } },
  { "burgers", { E1 = 5e3, eta1 = 6e4, E2 = 3e3, eta2 = 4e3 } },
}

local function fit(data, options)
  for key, value in pairs(data) do options[key] = value end
  options.quiet = true
  return vp.fit(options)
end

local function ones(parameters)
  local start = {}
  for name in pairs(parameters) do start[name] = 1 end
  return start
end

-- Relaxation does not show a dashpot's impulse, so it cannot tell these.
local HIDDEN = { kelvin_voigt = "eta", jeffrey = "E eta1 eta2" }

local PRONY = { E_inf = 400, E1 = 2000, tau1 = 0.4, E2 = 900, tau2 = 7 }

local function two_terms(p)
  return vp.prony{ E_inf = p.E_inf, E = { p.E1, p.E2 }, tau = { p.tau1, p.tau2 } }
end

-- The shares of the fitted parameters that lie within one and within two errors of the truth.
local function coverage(kind, make, truth, fits)
  local law, within, count = make(truth), { 0, 0 }, 0
  for _ = 1, fits do
    local found = fit(EXPERIMENTS[kind](law, 0.01), { law = make, start = truth, search = false })
    for key, value in pairs(truth) do
      local distance = math.abs(found.parameters[key] - value) / found.errors[key]
      for k = 1, 2 do within[k] = within[k] + (distance < k and 1 or 0) end
      count = count + 1
    end
  end
  return { within[1] / count, within[2] / count }
end

for _, kind in ipairs(KINDS) do
  T.test("every named law is recovered from " .. kind .. ", from a start wrong by decades",
    function()
    math.randomseed(11)
    for _, case in ipairs(TRUTH) do
      local name, truth = case[1], case[2]
      local data, options = EXPERIMENTS[kind](vp[name](truth), 0.01),
        { law = vp[name], start = ones(truth) }
      if kind == "relaxation" and name == "viscous" then
        T.raises(function() fit(data, options) end, "no value of relaxation to fit, other than 0")
      else
        local found = fit(data, options)
        local hidden = kind == "relaxation" and HIDDEN[name] or ""
        T.equal(found.converged, true, name)
        T.near(found.residual, 0.01, 0.003, name)
        T.equal(table.concat(found.undetermined, " "), hidden, name)
        for key, value in pairs(truth) do
          if not (" " .. hidden .. " "):find(" " .. key .. " ") then
            T.near(found.parameters[key], value, 4 * found.errors[key], name .. " " .. key)
            T.below(found.errors[key], 0.06 * value, name .. " " .. key)
          end
        end
      end
    end
  end)

  -- 68.3% of the intervals should hold the truth at one error, and 95.4% at two. The margins are
  -- 3.5 standard deviations of those shares, as if one fit's parameters were wholly correlated.
  T.test("standard errors from " .. kind .. " cover the truth as often as they should", function()
    local FITS, all, laws = 100, { 0, 0 }, 0
    local function expect(shares, count, label)
      for k, share in ipairs{ 0.683, 0.954 } do
        T.near(shares[k], share, 3.5 * math.sqrt(share * (1 - share) / count), label)
      end
    end
    math.randomseed(12)
    for _, case in ipairs{ { "prony", PRONY }, table.unpack(TRUTH) } do
      local name, truth = case[1], case[2]
      if kind ~= "relaxation" or not (HIDDEN[name] or name == "viscous") then
        local shares = coverage(kind, name == "prony" and two_terms or vp[name], truth, FITS)
        expect(shares, FITS, name)
        all, laws = { all[1] + shares[1], all[2] + shares[2] }, laws + 1
      end
    end
    expect({ all[1] / laws, all[2] / laws }, FITS * laws, "all the laws")
  end)

  T.test("a Prony series and its length are recovered from " .. kind, function()
    math.randomseed(13)
    local truth, law = PRONY, two_terms(PRONY)
    local data = EXPERIMENTS[kind](law, 0.003)
    for _, length in ipairs{ 2, "auto" } do
      local found = fit(data, { prony = length })
      T.equal(found.terms, 2)
      for key, value in pairs(truth) do
        T.near(found.parameters[key], value, math.min(4 * found.errors[key], 0.1 * value), key)
      end
      T.near(found.law:relaxation(1) / law:relaxation(1), 1, 0.01)
    end
    local exact = fit(EXPERIMENTS[kind](law, 0), { prony = "auto" })
    T.equal(exact.terms, 2)
    T.near(exact.parameters.tau2, 7, 1e-7)
  end)
end

T.test("a one-parameter fit has the closed-form answer, error and residual", function()
  local y, sum, squares = { 9, 10, 12, 11 }, 0, 0
  for _, value in ipairs(y) do sum, squares = sum + 1 / value, squares + 1 / value ^ 2 end
  local found = vp.fit{ law = vp.elastic, start = { E = 1 }, t = { 1, 2, 3, 4 }, relaxation = y }
  local cost = 4 - sum ^ 2 / squares
  T.near(found.parameters.E, sum / squares, 1e-7)
  T.near(found.residual, math.sqrt(cost / 4), 1e-12)
  T.near(found.errors.E, math.sqrt(cost / 3 / squares), 1e-7)
  T.near(found.bic, 4 * math.log(cost / 4) + 2 * math.log(4), 1e-9)
  found = vp.fit{ law = vp.elastic, start = { E = 1 }, t = { 1, 2, 3, 4 }, strain = { 1, 1, 1, 1 },
    stress = y }
  T.near(found.parameters.E, 10.5, 1e-7)
  T.near(found.residual, math.sqrt(5 / 4) / 12, 1e-12)
end)

T.test("a law of the script's own, with times or coefficients as parameters", function()
  local data = EXPERIMENTS.relaxation(vp.prony{ E_inf = 2e-6, E = { 5e-6 }, tau = { 3 } }, 0)
  local found = fit(data, { start = { G = 1e3, H = 1e3, rate = 1e5 }, law = function(p)
    return vp.parallel(vp.spring(p.G), vp.maxwell{ E = p.H, eta = p.H / p.rate })
  end })
  T.near(found.parameters.rate, 1 / 3, 1e-8)
  found = fit(data, { law = vp.law, start = { a0 = 1, a1 = 1, b0 = 1, b1 = 1 }, fixed = { "a0" } })
  T.near(found.parameters.b1, 21e-6, 1e-12)
end)

T.test("fixed parameters stay, and have no error", function()
  math.randomseed(14)
  local data = EXPERIMENTS.relaxation(vp.prony{ E = { 5, 2 }, tau = { 1, 20 } }, 0.01)
  local found = fit(data, { prony = "auto", fixed = { E_inf = 0 } })
  T.equal(found.parameters.E_inf + found.errors.E_inf, 0)
  T.equal(found.terms, 2)
  T.equal(found.law:properties().viscous_flow, true)
  found = fit(data, { prony = 2, fixed = { E_inf = 0, tau1 = 20, tau2 = 1 } })
  T.equal(found.parameters.tau1, 20)
  T.equal(found.free, 2)
  T.near(found.parameters.E1, 2, 0.02)
  T.contains(tostring(found), "fixed", "+-")
  found = fit(data, { law = vp.elastic, fixed = { E = 1 } })
  T.equal(found.parameters.E + found.free, 1)
end)

T.test("a window leaves points out, but a history remembers what came before it", function()
  local truth = TRUTH[5][2]
  for _, case in ipairs{ { "relaxation", "relaxation" }, { "history", "stress" } } do
    local data, inside = EXPERIMENTS[case[1]](vp.sls(truth), 0), 0
    for i, t in ipairs(data.t) do
      if t < 1.5 or t > 30 then data[case[2]][i] = -1 else inside = inside + 1 end
    end
    local found = fit(data, { law = vp.sls, start = ones(truth), window = { 1.5, 30 } })
    T.equal(found.points, inside)
    T.near(found.parameters.eta / truth.eta, 1, 1e-7)
  end
end)

T.test("parameters that the data do not determine are named, and the others are not", function()
  for _, level in ipairs{ 0, 0.01 } do
    local data = EXPERIMENTS.creep(vp.maxwell{ E = 3, eta = 20 }, level)
    local found = fit(data, { start = { A = 1, B = 2, eta = 1, idle = 1 },
      law = function(p) return vp.maxwell{ E = p.A + p.B, eta = p.eta } end })
    T.equal(table.concat(found.undetermined, " "), "A B idle")
    T.equal(found.errors.A, math.huge)
    T.near(found.parameters.eta, 20, 0.3)
    T.contains(tostring(found), "the data do not determine A, B, idle")
  end
end)

T.test("a fit that runs out of steps says so", function()
  local found = fit(EXPERIMENTS.creep(vp.sls(TRUTH[5][2]), 0),
    { law = vp.sls, start = ones(TRUTH[5][2]), max_steps = 1, search = false })
  T.equal(found.converged, false)
  T.contains(tostring(found), "did not converge")
end)

T.test("a law far from the data says so", function()
  local found = fit({ t = { 1, 2, 3 }, relaxation = { 9, 3, 1 } },
    { law = vp.elastic, start = { E = 1 } })
  T.contains(found.notes[#found.notes], "misses the data by 62%")
end)

T.test("the automatic length spends no term on one stray point", function()
  math.randomseed(16)
  local data = EXPERIMENTS.relaxation(vp.prony{ E_inf = 1, E = { 2 }, tau = { 3 } }, 0.01)
  data.relaxation[1] = 1.05 * data.relaxation[1]
  local found = fit(data, { prony = "auto" })
  T.below(fit(data, { prony = 2 }).bic, found.bic)
  T.equal(found.terms, 1)
  T.near(found.law:relaxation(0), 3, 0.05)
end)

T.test("missing and zero points are reported on standard error", function()
  local status, output, errors = T.viscopat("-e", [[
    local fit = require("viscopat").fit{ prony = 1, fixed = { E_inf = 0 },
      t = { 0, 1, 2, 3, 0 / 0, 5 }, creep = { 0, 2, 0 / 0, 4, 5, 6 } }
    io.write(fit.points, " ", fit.skipped, (" %.6f"):format(fit.parameters.tau1))]])
  T.equal(status, 0)
  T.equal(output, "3 3 1.000000")
  T.contains(errors, "t is missing (row 5)", "creep is missing (row 3)", "creep is 0")
end)

T.test("the advice on negative values leads to the signal between a noisy start and end", function()
  local data = { t = { 1, 2, 3, 4, 5, 6, 7, 8, 9 },
    relaxation = { 9e3, -400, 74, 1, 149, 76, -2, 30, -5 } }
  T.raises(function() fit(data, { law = vp.elastic, start = { E = 1 } }) end,
    "3 negative values", 'misfit = "absolute", with window = { 3, 6 }')
  T.near(fit(data, { law = vp.elastic, start = { E = 1 }, misfit = "absolute", window = { 3, 6 } })
    .parameters.E, 75, 1e-6)
  T.raises(function() vp.fit{ prony = 1, t = { 1, 2 }, creep = { -1, -2 } } end, "check their sign")
end)

T.test("a relative misfit puts the law low by twice the square of the residual", function()
  math.randomseed(17)
  local t = vp.linspace(1, 2, 40000)
  local found = fit({ t = t, relaxation = noisy(0 * t + 1, 0.05) },
    { law = vp.elastic, start = { E = 1 }, search = false })
  T.near(found.parameters.E, 1 - 2 * found.residual ^ 2, 4 * found.errors.E)
end)

T.test("the ranking prefers the true law to simpler and to richer ones", function()
  math.randomseed(15)
  local data, fits = EXPERIMENTS.creep(vp.sls(TRUTH[5][2]), 0.01), {}
  for _, case in ipairs(TRUTH) do
    fits[case[1]] = fit(data, { law = vp[case[1]], start = ones(case[2]) })
  end
  for _, criterion in ipairs{ "bic", "aic" } do
    local ranking = vp.rank_fits(fits, { criterion = criterion })
    T.equal(ranking[1].name .. " " .. ranking[2].name .. " " .. #ranking, "sls burgers 7")
    T.near(ranking[2].weight / ranking[1].weight,
      math.exp((fits.sls[criterion] - fits.burgers[criterion]) / 2), 1e-12)
    T.contains(tostring(ranking), criterion:upper(), "not determined: eta1")
  end
  T.contains(tostring(vp.rank_fits{ fits.sls, fit(data, { prony = 2 }) }), "SLS", "Prony 2")
  fits.other = fit(data, { prony = 1, window = { 1, 50 } })
  T.raises(function() vp.rank_fits(fits) end, "same data")
end)

T.test("the plot shows data, fit and misfit", function()
  for _, kind in ipairs(KINDS) do
    local found = fit(EXPERIMENTS[kind](vp.sls(TRUTH[5][2]), 0.01), { prony = 1 })
    found:plot(T.path(kind .. ".svg"))
    T.contains(T.read(T.path(kind .. ".svg")), kind == "frequency" and "storage" or "data",
      "misfit")
    vp.rank_fits{ candidate = found }:plot(T.path("ranking.svg"), { title = "three laws" })
    T.contains(T.read(T.path("ranking.svg")), "candidate", "three laws")
  end
end)

T.test("bad input is refused by name", function()
  local t, y = { 1, 2, 3, 4, 5 }, { 5, 4, 3, 2.5, 2.4 }
  local function refused(options, ...)
    if not options.omega then options.t = options.t or t end
    if not options.stress then options.relaxation = options.relaxation or y end
    T.raises(function() vp.fit(options) end, ...)
  end
  refused({}, "either law")
  refused({ prony = 1, law = vp.sls }, "either law")
  refused({ prony = 0 }, "from 1 to 32")
  refused({ prony = 2 }, "5 parameters need at least 6 points")
  refused({ prony = 1, windw = {} }, "did you mean `window`")
  refused({ prony = 1, window = { 3, 1 } }, "from < to")
  refused({ prony = 1, window = { 7, 9 } }, "no data in the window")
  refused({ prony = 1, fixed = { tau2 = 1 } }, "`tau2`")
  refused({ prony = 1, creep = y }, "got t, relaxation, creep")
  refused({ prony = 1, t = { 1, 2 } }, "t has 2 values, but relaxation has 5")
  refused({ prony = 1, t = { -1, 2, 3, 4, 5 } }, "t[1] = -1 is negative")
  refused({ prony = 1, relaxation = { 5, -4, 3, 2, 1 } }, "row 2", 'give misfit = "absolute"')
  refused({ prony = 1, relaxation = { 5, 1 / 0, 3, 2, 1 } }, "relaxation[2]")
  refused({ prony = 1, relaxation = { 5, "x", 3, 2, 1 } }, "relaxation")
  refused({ prony = 1, stress = y, strain = { 0, 0, 0, 0, 0 } }, "strain is 0")
  refused({ prony = 1, t = { 1, 3, 2, 4, 5 }, stress = y, strain = y }, "must not decrease")
  refused({ law = vp.maxwell{} }, "law must be a function")
  refused({ law = vp.maxwell }, "start must give")
  refused({ law = vp.maxwell, start = { E = 0 } }, "start.E", "> 0")
  refused({ law = vp.maxwell, start = { E = 1 }, fixed = { "eta" } }, "no value in start")
  refused({ law = function() end, start = { E = 1 } }, "must be a law, got nothing")
  refused({ law = function(p) return vp.maxwell{ E = p.E, eta = p.Eta } end,
    start = { E = 1, eta = 1 } }, "p.Eta", "did you mean `eta`")
  refused({ law = function(p) return p.E < 1.5 and vp.spring(p.E) or error("mine") end,
    start = { E = 1 } }, "mine")
end)
