local T = require "harness"
local vp = require "viscopat"

local law = vp.maxwell{ E = 1, eta = 1 }
local BASE = { D = 0.01, alpha = 0.05, r = 1, s = 10, lambda = 0.5, tau = 0.2, beta = 0.005,
  rho0 = 1, nu = 0.25 }

T.test("the defaults are the paper's base case", function()
  local parameters = vp.model{ law = law }:parameters()
  for name, value in pairs(BASE) do T.equal(parameters[name], value, name) end
  T.equal(parameters.law, law)
  T.equal(parameters.traction, nil)
end)

T.test("with makes a copy and leaves the model alone", function()
  local model = vp.model{ law = law, D = 0.02 }
  local other = vp.viscous{ eta = 2 }
  local copy = model:with{ tau = 0.3, law = other }:parameters()
  T.equal(copy.tau, 0.3)
  T.equal(copy.D, 0.02)
  T.equal(copy.law, other)
  model:parameters().tau = 7
  T.equal(model:parameters().tau, 0.2)
  T.raises(function() model.tau = 1 end, "never changes", "model:with{ tau = ... }")
  T.raises(function() return model.tau end, "model:parameters().tau")
end)

T.test("zero is valid for all but rho0", function()
  local model = vp.model{ law = law, D = 0, alpha = 0, r = 0, s = 0, lambda = 0, tau = 0, beta = 0,
    nu = 0 }
  T.equal(model:term("traction", 3, 1), 3)
  T.raises(function() vp.model{ law = law, rho0 = 0 } end, "rho0", "> 0", "got 0")
end)

T.test("bad input names the key, what was given and what is accepted", function()
  local model = vp.model{ law = law }
  for name in pairs(BASE) do
    for _, bad in ipairs{ -1, 0 / 0, math.huge, "1", {} } do
      T.raises(function() vp.model{ law = law, [name] = bad } end, "vp.model: " .. name, "finite")
      T.raises(function() model:with{ [name] = bad } end, "model:with: " .. name)
    end
  end
  T.raises(function() vp.model{ law = law, nu = 0.5 } end, "> -1 and < 0.5", "got 0.5")
  T.raises(function() vp.model{ law = law, lamda = 1 } end, "did you mean `lambda`?")
  T.raises(function() vp.model{ tau = 1 } end, "law is required")
  T.raises(function() vp.model(law) end, "law = ")
  T.raises(function() vp.model() end, "a table")
  T.raises(function() vp.model{ law = vp.maxwell } end, "must be a law", "a function")
  T.raises(function() vp.model{ law = law, turnover = 0.1 } end, "function(n, rho)", "0.1")
  T.raises(function() model.with{ tau = 1 } end, "colon")
  T.raises(function() model:steady_sate() end, "did you mean `steady_state`?")
  T.raises(function() model:term("tracton", 1, 1) end, "did you mean `traction`?")
  T.raises(function() model:term("traction", { 1, 2 }, { 1, 2, 3 }) end, "2 values", "3")
end)

T.test("the built-in terms and their derivatives", function()
  local model = vp.model{ law = law, lambda = 0.75, r = 3 }
  local expected = {
    traction = { 0.5, -0.125, 0 }, proliferation = { -6, -9, 0 }, turnover = { 0, 0, 0 },
  }
  for name, values in pairs(expected) do
    T.equal(T.distance({ model:term(name, 2, 5) }, values), 0, name)
  end
  T.equal(T.distance(model:term("proliferation", { 0, 0.5, 1 }, 1), { 0, 0.75, 0 }), 0)
end)

T.test("a model prints its law, parameters and terms", function()
  local model = vp.model{ law = law, tau = 0.25, traction = function(n) return n / (1 + n) end }
  T.contains(tostring(model), "law: ", "tau = 0.25", "lambda = 0.5 (not used)",
    "traction = n/(1 + n)")
end)

local function steady(terms)
  terms.law = law
  return vp.model(terms):steady_state()
end

local function expect_state(terms, n, rho, tolerance)
  local found_n, found_rho = steady(terms)
  T.near(found_n, n, (tolerance or 1e-14) * n, "n")
  T.near(found_rho, rho, (tolerance or 1e-14) * rho, "rho")
end

T.test("the steady state of the built-in terms is exactly (1, rho0)", function()
  expect_state({ rho0 = 2.5 }, 1, 2.5, 0)
  expect_state({ rho0 = 0.3, r = 0 }, 1, 0.3, 0)
end)

T.test("logistic growth reaches its capacity, at any pace", function()
  for _, K in ipairs{ 1e-4, 0.3, 2, 3, 1e5 } do
    for _, r in ipairs{ 1e-9, 1, 1e9 } do
      expect_state({ rho0 = 2, proliferation = function(n) return r * n * (1 - n / K) end }, K, 2)
    end
  end
end)

T.test("turnover sets rho, also when it is far slower than the cells", function()
  for _, rate in ipairs{ 1e-8, 0.3, 1e6 } do
    expect_state({ turnover = function(n, rho) return rate * (2 * n - rho ^ 2) end }, 1, 2 ^ 0.5)
    expect_state({
      proliferation = function(n, rho) return n * (rho + 1 - n) end,
      turnover = function(n, rho) return rate * (6 - n * rho) end,
    }, 3, 2)
  end
end)

T.test("what the terms conserve keeps its value", function()
  expect_state({ r = 0, turnover = function(n, rho) return 3 * n - rho end }, 1, 3)
  expect_state({ rho0 = 5, proliferation = function(n, rho) return rho - 2 * n end,
    turnover = function(n, rho) return 2 * n - rho end }, 2, 4, 1e-12)
  -- Here n·rho is conserved.
  expect_state({ proliferation = function(n) return n * (2 - n) end,
    turnover = function(n, rho) return -rho * (2 - n) end }, 2, 0.5, 1e-6)
end)

T.test("an unstable steady state is found too", function()
  expect_state({ proliferation = function(n) return n * (n - 1) end }, 1, 1, 0)
  expect_state({ proliferation = function(n) return n * (n - 0.8) end }, 0.8, 1)
  -- The Brusselator and Lotka-Volterra circle theirs.
  expect_state({ proliferation = function(n, rho) return 1.5 - 6 * n + n ^ 2 * rho end,
    turnover = function(n, rho) return 5 * n - n ^ 2 * rho end }, 1.5, 5 / 1.5)
  expect_state({ proliferation = function(n, rho) return n * (2 - rho) end,
    turnover = function(n, rho) return rho * (n - 3) end }, 3, 2)
end)

T.test("pure loss ends at exactly zero", function()
  expect_state({ turnover = function(n, rho) return -0.1 * n * rho end }, 1, 0)
  expect_state({ proliferation = function(n) return -n end }, 0, 1)
  expect_state({ proliferation = function(n) return -n ^ 2 end }, 0, 1)
end)

T.test("terms without a steady state are refused when it is asked for", function()
  local tanh = rawget(math, "tanh")
  for _, terms in ipairs{
    { turnover = function() return 1 end },
    { turnover = function(n) return 1e-12 * n end },
    { turnover = function(_, rho) return -1 - rho end },
    { turnover = function(_, rho) return math.exp(-rho) end },
    { turnover = function(_, rho) return math.exp(-100 * rho) end },
    { turnover = function(_, rho) return 1 / (1 + rho) end },
    { turnover = function(_, rho) return 1 - tanh(rho) end },
    { turnover = function(_, rho) return (1 - tanh((rho - 2) / 0.05)) / 2 end },
    { turnover = function(n, rho) return 0.1 * n * rho end },
    { proliferation = function(n) return n end },
    { proliferation = function(n) return 1 + n ^ 2 end },
    { proliferation = function(n) return (n - 2) ^ 2 + 1e-6 end },
    { proliferation = function(n) return 1 / (2 - n) end },
  } do
    T.raises(function() error(table.concat({ steady(terms) }, ", ")) end, "no uniform steady state")
  end
  T.raises(function() steady{ turnover = function(n) return math.log(n - 2) end } end,
    "turnover is not finite")
  T.raises(function() steady{ traction = function(n) return 1 / (n - 1) end } end,
    "traction", "not finite")
end)

T.test("a corner at the steady state and an idle parameter are each mentioned once", function()
  local status, _, errors = T.viscopat("-e", [[
    local vp = require "viscopat"
    local model = vp.model{ law = vp.maxwell{}, traction = function(n) return math.min(n, 3) end,
      proliferation = function(n) return n * math.max(2 - n, 0) end }
    model:with{ r = 2 }:with{ r = 3 }]])
  T.equal(status, 0)
  T.equal(select(2, errors:gsub("\n", "")), 2, errors)
  T.contains(errors, "proliferation has a corner", "changing r has no effect")
end)

T.test("an empty steady state and blurred relaxation times are mentioned", function()
  local function errors_of(settings)
    return (select(3, T.viscopat("-e", ([[
      local vp = require "viscopat"
      local function prony(last)
        return vp.prony{ E = vp.linspace(1, 2, 32), tau = vp.logspace(1, last, 32) }
      end
      vp.model{ %s }]]):format(settings))))
  end
  T.contains(errors_of("law = vp.maxwell{}, turnover = function(n, rho) return -n * rho end"),
    "steady state with no matrix")
  T.contains(errors_of("law = vp.law(prony(2):coefficients())"), "crowded relaxation times")
  T.equal(errors_of("law = vp.law(prony(1e6):coefficients())"), "")
  T.equal(errors_of("law = prony(2)"), "")
  T.equal(errors_of("law = vp.law{ a0 = 1, a1 = 2, a2 = 1, b1 = 1, b2 = 1.5 }"), "")
  T.equal(errors_of("law = vp.law{ a0 = 1, a1 = 3, a2 = 3, a3 = 1, b1 = 1, b3 = 2 }"), "")
end)

T.test("arguments out of place are refused, and coefficients print", function()
  T.raises(function() vp.model({ law = law }, { tau = 1 }) end, "one table")
  T.raises(function() vp.model{ law = law, tau = io.stdout } end, "got a userdata")
  T.raises(function() law:properties{ dim = 2 } end, "takes no argument")
  T.raises(function() vp.spring(1, 0.3) end, "{ nu = 0.3 }")
  T.raises(function() vp.model{ law = law }:stability(1) end, "{ length = 1 }")
  T.equal(tostring(vp.maxwell{ E = 2 }:coefficients()), "{ a0 = 1, a1 = 0.5, b1 = 1 }")
  T.equal(tostring(vp.model{ law = vp.viscous{}, tau = 0, D = 0 }:polynomial(1)),
    "10 + 11 psi + 1 psi^2")
end)

T.test("the private module checks what it is given", function()
  local core = require "viscopat.core.model"
  for _, options in ipairs{ {}, { fields = { 1 } }, { fields = { {} }, parameters = {} },
    { fields = { { name = "c", taxis = { {} }, long_range_taxis = {} } }, parameters = {} } } do
    T.equal(pcall(core.tissue, options, ""), false)
  end
  T.raises(function() core.paper(law, {}, {}, {}) end, "D must be")
  T.raises(function() core.with(vp.model{ law = law }, {}, "") end, "D must be")
  T.raises(function() core.term(vp.model{ law = law }:tissue(), 1, { 1 }, { 1 }) end, "vp.model")
  T.raises(function() core.term(law, 1, { 1 }, { 1 }) end, "expected a model")
  T.equal(pcall(core.paper, law, BASE, law, {}), false)
  T.equal(pcall(core.term, vp.model{ law = law }, 4, { 1 }, { 1 }), false)
end)
