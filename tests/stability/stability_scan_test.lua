-- On seeded random models, what model:stability() says must agree with a dense scan.
local T = require "harness"
local vp = require "viscopat"

local function around(x, decades)
  return x * 10 ^ (decades * (2 * math.random() - 1))
end

local function or_zero(x, chance)
  return math.random() < (chance or 0.12) and 0 or x
end

local function coefficients()
  local law = { a0 = 1 }
  for _, key in ipairs{ "a1", "a2", "b0", "b1", "b2", "c1" } do
    law[key] = math.random() < 0.35 and 0 or around(0.5, 1.5)
  end
  law.b1 = law.b1 + 0.01
  return vp.law(law)
end

local function network(size)
  if size == 1 then
    if math.random() < 0.5 then return vp.dashpot(around(1, 2)) end
    return vp.spring(around(1, 1.5), math.random() < 0.3 and { nu = 0.4 * math.random() } or nil)
  end
  local left = math.random(size - 1)
  return (math.random() < 0.5 and vp.series or vp.parallel)(network(left), network(size - left))
end

local function prony(count, decades)
  local terms = { E = {}, tau = {}, E_inf = or_zero(around(0.03, 1)) }
  for i = 1, count do terms.E[i], terms.tau[i] = around(1 / count, 1), around(1, decades / 2) end
  return vp.parallel(vp.prony(terms), vp.dashpot(or_zero(around(0.1, 1), 0.5)))
end

local function random_model(law, own_terms)
  local p = { law = law, D = or_zero(around(0.003, 2)), alpha = or_zero(around(0.1, 1.5)),
    r = or_zero(around(0.5, 1.5)), s = or_zero(around(10, 1.5)), lambda = around(1, 1),
    tau = or_zero(around(0.4, 1)), beta = or_zero(around(0.005, 1.5)), rho0 = around(1, 0.3) }
  if math.random() < 0.3 then
    -- Traction that falls with n, and cells that follow the matrix, favour oscillations.
    p.lambda, p.alpha, p.s, p.beta = around(3, 0.3), around(1, 1), p.s / 30, p.beta / 30
  end
  if p.D + p.alpha + p.r == 0 then p.r = 1 end -- or an elastic law's only root is 0
  if own_terms then
    local make, lose, feed, half = around(0.3, 1), around(1, 0.3), math.random(), around(1, 1)
    p.turnover = function(n, rho) return make * (n - lose * rho) end
    p.proliferation = function(n, rho) return n * (1 - n + feed * (1 - rho)) end
    p.traction = function(n, rho) return n / (1 + p.lambda * n ^ 2) * rho / (half + rho) end
  end
  return vp.model(p)
end

-- 1 in a band, -1 outside, 0 within 1e-8 of an edge.
local function side(bands, k)
  for _, band in ipairs(bands) do
    if math.abs(band[1] / k - 1) < 1e-8 or math.abs(band[2] / k - 1) < 1e-8 then return 0 end
    if k > band[1] and k < band[2] then return 1 end
  end
  return -1
end

local seen = {}

local function compare(model, options, scan)
  local result, label = model:stability(options), ("dim %d, %s"):format(options.dim, model)
  local function rate(k) return model:growth_rate(k, options) end
  local ceiling = result.growth_rate + 1e-8 * math.abs(result.growth_rate)
  for i, g in ipairs(rate(scan)) do
    if g > ceiling or side(result.bands, scan[i]) == (g > 0 and -1 or 1) then
      error(("the rate is %.17g at k = %.17g, against\n%s\n%s"):format(g, scan[i], result, label))
    end
  end
  T.equal(result.verdict == "stable", #result.bands == 0, label)
  for _, band in ipairs(result.bands) do
    for i, inward in ipairs{ 1e-9, -1e-9 } do
      if band[i] > 0 and band[i] < math.huge then
        T.below(0, rate(band[i] * (1 + inward)), label)
        T.equal(rate(band[i] * (1 - inward)) > 0, false, label)
      end
    end
  end
  for _, pole in ipairs(result.poles) do
    local function peak(gap) return rate{ pole * (1 - gap), pole * (1 + gap) }:max() end
    T.below(5 * peak(1e-11), peak(1e-13), label)
  end
  if result.growth_rate < math.huge then
    local k = math.min(math.max(result.k, 1e-14), 1e14)
    T.near(rate(k), result.growth_rate, 1e-7 * math.abs(result.growth_rate) + 1e-9, label)
  end
  local kind = result.oscillatory and "oscillatory" or result.verdict
  seen[kind] = true
end

local function property(name, count, points, make)
  T.test(name, function()
    math.randomseed(tonumber(os.getenv("SEED")) or 1)
    local scan = vp.logspace(1e-3, 1e5, points)
    for _ = 1, count do compare(make(), { dim = math.random(2) }, scan) end
  end)
end

property("random coefficients", 600, 2000, function() return random_model(coefficients()) end)
property("random networks", 400, 1000,
  function() return random_model(network(math.random(8))) end)
property("random terms", 200, 1000,
  function() return random_model(network(math.random(4)), true) end)
property("Prony series of 8 terms over 8 decades", 100, 500,
  function() return random_model(prony(8, 8)) end)
property("Prony series of up to 31 terms over 30 decades", 60, 100,
  function() return random_model(prony(math.random(12, 31), 30)) end)

T.test("the random models had every kind of verdict", function()
  for _, kind in ipairs{ "stable", "unstable", "oscillatory", "singular" } do
    T.equal(seen[kind], true, kind)
  end
end)

-- No scan sees a band as it is born. If stability() overlooked one, vp.critical would stop late,
-- at a model whose mode is already growing.
T.test("at the critical traction the first mode is exactly neutral", function()
  math.randomseed(tonumber(os.getenv("SEED")) or 1)
  local steady, swinging = 0, 0
  for trial = 1, 80 do
    local law = trial % 2 == 0 and network(math.random(6)) or prony(math.random(12), 8)
    local model = random_model(vp.parallel(law, vp.dashpot(around(0.1, 1)))):with{
      D = around(1e-3, 2), s = around(1, 1), beta = around(1e-3, 1), r = around(0.1, 1) }
    local function with(tau) return model:with{ tau = tau } end
    if with(50):stability().verdict ~= "stable" then
      local tau, k, frequency = vp.critical(with, 0, 50)
      local before, after = with(tau * (1 - 1e-9)), with(tau * (1 + 1e-9))
      local nearby = vp.linspace(0.9999 * k, 1.0001 * k, 101)
      T.below(before:growth_rate(nearby):max(), 0, tostring(model))
      T.below(0, after:growth_rate(k), tostring(model))
      if frequency > 0 then swinging = swinging + 1 else steady = steady + 1 end
    end
  end
  T.below(10, steady)
  T.below(10, swinging)
end)
