-- The paper's statements about its laws and dispersion relations, in our words, and their tests.
local vp = require "viscopat"
local paper = require "lib.paper"

local pi = math.pi
local FLUID, SOLID = { "viscous", "maxwell", "jeffrey" }, { "elastic", "kelvin_voigt", "sls" }
local SYMBOLS = { eta = "η", lambda = "λ", beta = "β", alpha = "α", tau = "τ", rho0 = "ρ₀" }
local NOUNS = { r = "proliferation r", s = "tethering s", lambda = "contact inhibition λ",
  beta = "long-range traction β", alpha = "haptotaxis α", tau = "traction τ",
  rho0 = "matrix density ρ₀" }

---A test of each of some laws.
---@param laws string[]
---@param heading string
---@param test fun(law: string): boolean, string
---@return fun(): boolean, string
local function every(laws, heading, test)
  return function()
    local all, parts = true, {}
    for i, law in ipairs(laws) do
      local holds, value = test(law)
      all, parts[i] = all and holds, paper.titles[law] .. " " .. value
    end
    return all, heading .. ": " .. table.concat(parts, "; ")
  end
end

---@param report viscopat.Stability
---@return string
local function describe(report)
  local band = report.bands[1]
  if report.verdict ~= "unstable" then return report.verdict end
  return ("unstable for k/π from %.4g to %s"):format(band[1] / pi,
    band[2] == math.huge and "∞" or ("%.4g"):format(band[2] / pi))
end

local STATES = {
  stable = function(report) return report.verdict == "stable" end,
  singular = function(report) return report.verdict == "singular" end,
  regular = function(report) return report.verdict ~= "singular" end,
  banded = function(report)
    return report.verdict == "unstable" and report.bands[1][2] < math.huge
  end,
  endless = function(report)
    return report.verdict == "unstable" and report.bands[1][2] == math.huge
  end,
}
STATES.bounded = function(report) return not STATES.endless(report) end

---Tests that laws are in one of STATES at a value of a parameter.
---@param laws string[]
---@param state string
---@param parameter string
---@param value number
---@return function
local function are(laws, state, parameter, value)
  return every(laws, ("At %s = %g"):format(SYMBOLS[parameter] or parameter, value), function(law)
    local report = paper.model(law, parameter, value):stability()
    return STATES[state](report), describe(report)
  end)
end

---@param model viscopat.Model
---@return number[] edges in k/π; both 0 if there is no band
local function band_of(model)
  local band = model:stability().bands[1] or { 0, 0 }
  return { band[1] / pi, band[2] / pi }
end

local MEASURES = {
  rate = { "Re ψ at k/π = 4", function(model) return model:growth_rate(4 * pi) end },
  width = { "Width of the band in k/π",
    function(model) return band_of(model)[2] - band_of(model)[1] end },
  edge = { "Lowest unstable k/π", function(model) return band_of(model)[1] end },
  fastest = { "Fastest k/π", function(model) return model:stability().k / pi end },
}

---Tests that one of MEASURES rises (1), falls (-1) or stays (0) over ten steps of a parameter.
---@param laws string[]
---@param measure string
---@param direction integer
---@param range { [1]: string, [2]: number, [3]: number } the parameter, from and to
---@return function
local function trend(laws, measure, direction, range)
  local parameter, from, to = table.unpack(range)
  local heading = ("%s, as %s goes from %g to %g"):format(MEASURES[measure][1],
    SYMBOLS[parameter] or parameter, from, to)
  return every(laws, heading, function(law)
    local values, steady = {}, true
    for i, value in ipairs(vp.linspace(from, to, 11):totable()) do
      values[i] = MEASURES[measure][2](paper.model(law, parameter, value))
      local change = values[i] - (values[i - 1] or values[i])
      local sign = math.abs(change) < 1e-7 and 0 or change > 0 and 1 or -1
      steady = steady and (i == 1 or sign == direction)
    end
    return steady, ("%.3g → %.3g"):format(values[1], values[#values])
  end)
end

---@param ... function tests
---@return function
local function both(...)
  local tests = { ... }
  return function()
    local all, parts = true, {}
    for i, test in ipairs(tests) do
      local holds, value = test()
      all, parts[i] = all and holds, value
    end
    return all, table.concat(parts, ".\n")
  end
end

---The paper's closed formula for a cubic whose three roots are real.
---@param c number[] lowest power first
---@return number
local function closed_formula(c)
  local p, m = -c[3] / (3 * c[4]), c[2] / (3 * c[4])
  local q = p ^ 3 + (c[3] * c[2] - 3 * c[4] * c[1]) / (6 * c[4] ^ 2)
  local imaginary = math.sqrt(math.max(0, -(q * q + (m - p * p) ^ 3)))
  return 2 * (q * q + imaginary ^ 2) ^ (1 / 6) * math.cos(math.atan(imaginary, q) / 3) + p
end

---@return boolean
---@return string
local function cubic_formula()
  local accurate, parts = true, {}
  for i, eta1 in ipairs{ 0.5, 1e-10 } do
    local model = vp.model{ law = vp.jeffrey{ eta1 = eta1 } }
    local closed, rate = closed_formula(model:polynomial(4 * pi)), model:growth_rate(4 * pi)
    accurate = accurate and math.abs(closed - rate) < 1e-3 * rate
    parts[i] = ("at η₁ = %g the formula gives %.6g and a root finder %.6g")
      :format(eta1, closed, rate)
  end
  local limit = vp.model{ law = vp.maxwell{ E = 1, eta = 0.5 } }:growth_rate(4 * pi)
  return accurate,
    ("Jeffrey at k/π = 4: %s; the limit η₁ = 0 is %.6g"):format(table.concat(parts, "; "), limit)
end

---@param name string
---@return fun(results: table): boolean, string
local function coefficients(name)
  return function(results)
    return results[name].difference < 1e-12,
      ("Largest difference %.2g"):format(results[name].difference)
  end
end

---The statements about a parameter that, as it grows, damps the pattern and at last removes it.
---@param where string
---@param parameter string
---@param values number[] from, to, and one at which the fluid laws are stable
---@return Statement[]
local function damping(where, parameter, values)
  local noun, range = NOUNS[parameter], { parameter, values[1], values[2] }
  return {
    { where, ("More %s lowers the growth rate, for every law."):format(noun),
      trend(paper.laws, "rate", -1, range) },
    { where, ("For the fluid-like laws, more %s narrows the band of growing waves, and at last " ..
      "closes it.")
      :format(noun),
      both(trend(FLUID, "width", -1, range), are(FLUID, "stable", parameter, values[3])) },
  }
end

---The statements about a parameter that, as it grows, feeds the pattern.
---@param where string
---@param parameter string
---@param values number[] from, to, and for Kelvin-Voigt and the standard solid an unstable one
---@return Statement[]
local function driving(where, parameter, values)
  local noun, range = NOUNS[parameter], { parameter, values[1], values[2] }
  return {
    { where, ("More %s raises the growth rate, and widens the band of growing waves."):format(noun),
      both(trend(paper.laws, "rate", 1, range), trend(FLUID, "width", 1, range)) },
    { where, ("With enough %s the viscous, Kelvin-Voigt and standard solid laws are unstable.")
      :format(noun),
      both(are({ "viscous", "kelvin_voigt" }, "banded", parameter, values[3]),
        are({ "sls" }, "banded", parameter, values[4])) },
  }
end

local maxwell = paper.model("maxwell"):stability{ length = 1 }
local WITH_POLES, WITHOUT = { "elastic", "maxwell", "sls" },
  { "viscous", "kelvin_voigt", "jeffrey" }
local WITH_SPRING = { "elastic", "kelvin_voigt", "maxwell", "sls", "jeffrey" }
local WITH_DASHPOT = { "viscous", "kelvin_voigt", "maxwell", "sls", "jeffrey" }

return {
  {
    { "table1", "The springs and dashpots of the six laws give the 1D coefficients in the " ..
      "paper's Table 1.", coefficients("table1") },
    { "table2", "The six laws creep, recover and relax as the paper's Table 2 says.",
      function(results)
      local found = results.table2
      return found.agreed == found.compared,
        ("%d of %d entries agree"):format(found.agreed, found.compared)
    end },
    { "table3", "The Kelvin-Voigt and Maxwell laws have the 2D coefficients in the paper's " ..
      "Table 3.", coefficients("table3") },
    { "figure02", "If the cells do not pull, no law forms a pattern.",
      are(paper.laws, "stable", "tau", 0) },
    { "figure02", "In the base case, the same band of waves grows for all three fluid-like " ..
      "laws.",
      every(FLUID, "k/π", function(law)
        local band, shared = band_of(paper.model(law)), band_of(paper.model("maxwell"))
        return band[2] > 0 and math.abs(band[1] - shared[1]) + math.abs(band[2] - shared[2]) < 1e-7,
          ("%.8f to %.8f"):format(band[1], band[2])
      end) },
    { "figure02", "In the base case, no wave grows for any of the three solid-like laws.",
      are(SOLID, "stable", "tau", 0.2) },
    { "figure02", "In a Maxwell matrix, the waves with k/π from about 2 to about 6 grow (tested " ..
      "to within 1).", function()
      local band = band_of(paper.model("maxwell"))
      return math.abs(band[1] - 2) < 1 and math.abs(band[2] - 6) < 1, describe(maxwell)
    end },
    { "figure02", "In a Maxwell matrix, the wave with k/π ≈ 4 grows fastest.", function()
      return math.abs(maxwell.k / pi - 4) < 0.5, ("k/π = %.4f"):format(maxwell.k / pi)
    end },
    { "figure02", "In a Maxwell matrix, the largest growth rate is about 4.",
      differs = true, function()
      return math.abs(maxwell.growth_rate - 4) < 0.5, ("It is %.6f; 4 is where it lies in k/π")
        :format(maxwell.growth_rate)
    end },
    { "figure02", "The closed formula for the roots of a cubic gives the growth rate whenever " ..
      "the leading coefficient c₃ is not zero.", differs = true,
      cubic_formula },
    { "figure03", "A smaller elastic modulus E raises the growth rate, for every law but the " ..
      "viscous one.",
      both(trend(WITH_SPRING, "rate", -1, { "E", 0.1, 1 }),
        trend({ "viscous" }, "rate", 0, { "E", 0.1, 1 })) },
    { "figure03", "With a small elastic modulus E, the solid-like laws are unstable.",
      are(SOLID, "banded", "E", 0.06) },
    { "figure03", "With a very small elastic modulus E, the elastic, Maxwell and standard solid " ..
      "laws are singular.",
      both(are(WITH_POLES, "singular", "E", 0.005), are(WITHOUT, "regular", "E", 0.005)) },
    { "figure04", "More viscosity η leaves the band of growing waves as it is.",
      trend(paper.laws, "width", 0, { "eta", 0.1, 1 }) },
    { "figure04", "More viscosity η slows the growth of the pattern.",
      trend(FLUID, "rate", -1, { "eta", 0.1, 1 }) },
    { "figure05", "More cell motility D narrows the band of growing waves.",
      trend(FLUID, "width", -1, { "D", 0.001, 0.05 }) },
    { "figure05", "For each law with a dashpot, endlessly many waves grow as the cell motility " ..
      "D nears 0, finitely many at a middling D, and none at a large one.",
      both(are(WITH_DASHPOT, "endless", "D", 0),
        are(WITH_DASHPOT, "banded", "D", 1e-4), are(WITH_DASHPOT, "stable", "D", 0.1)) },
    { "figure05", "For the elastic law, the band of growing waves stays bounded as the cell " ..
      "motility D nears 0.", differs = true,
      are({ "elastic" }, "bounded", "D", 0) },
  },
  damping("figure06", "r", { 0.5, 5, 10 }),
  damping("figure07", "s", { 1, 20, 100 }),
  { { "figure07", "More tethering s removes the longest growing waves first.",
    trend(FLUID, "edge", 1, { "s", 1, 20 }) } },
  damping("figure08", "lambda", { 0, 0.7, 2 }),
  { { "figure08", "With little contact inhibition λ, the standard solid is unstable.",
    are({ "sls" }, "banded", "lambda", 0.1) } },
  damping("figure09", "beta", { 0.001, 0.008, 0.1 }),
  {
    { "figure09", "With little long-range traction β, the standard solid is unstable.",
      are({ "sls" }, "banded", "beta", 1e-4) },
    { "figure09", "Without long-range traction β, waves can grow however short they are.",
      are(FLUID, "endless", "beta", 0) },
  },
  driving("figure10", "alpha", { 0.05, 0.5, 0.5, 0.5 }),
  driving("figure11", "tau", { 0.1, 0.8, 2, 0.6 }),
  { { "figure11", "With a large traction τ, the elastic, Maxwell and standard solid laws are " ..
    "singular.",
    both(are(WITH_POLES, "singular", "tau", 2), are(WITHOUT, "regular", "tau", 2)) } },
  driving("figure12", "rho0", { 0.5, 5, 10, 10 }),
  {
    { "figure12", "Below a matrix density of ρ₀ = 1, a thinner matrix favours longer waves.",
      trend(FLUID, "fastest", 1, { "rho0", 0.4, 1 }) },
    { "figure12", "The dispersion relation as printed gives the growth rate at the matrix " ..
      "density ρ₀ = 1.", function(results)
      local mismatch = results.figure12.mismatch
      return mismatch < 1e-9, ("Largest difference over the six laws %.2g"):format(mismatch)
    end },
    { "figure12", "The dispersion relation as printed gives the growth rate at matrix densities " ..
      "other than ρ₀ = 1.", differs = true,
      function(results)
        local rate = results.figure12
        return math.abs(rate.printed / rate.simulated - 1) < 0.01, ("Maxwell at ρ₀ = 2, k/π = 4: "
          .. "printed %.6f, corrected %.6f, simulated %.4f"):format(rate.printed, rate.corrected,
            rate.simulated)
      end },
  },
}
