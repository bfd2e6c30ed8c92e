-- The named laws, each drawn as springs and dashpots. A new law can be written the same way, with
-- vp.spring, vp.dashpot, vp.series and vp.parallel.
local check = require "viscopat.check"
local law = require "viscopat.law"
local max_order = require("viscopat.core.law").max_order
local named = require("viscopat.law.build").named

local series, parallel = law.series, law.parallel
local modulus = check.number{ min = 0 }

---@param value any
---@param name string
---@return number|function
local function modulus_or_term(value, name)
  return type(value) == "function" and value or modulus(value, name)
end

---Checks a law's moduli, and returns functions that make the element with a given modulus.
---@param name string
---@param given table?
---@param defaults table<string, number>
---@return fun(key: string): viscopat.Law spring
---@return fun(key: string): viscopat.Law dashpot
local function elements(name, given, defaults)
  local rules = {}
  for key, default in pairs(defaults) do rules[key] = check.optional(modulus_or_term, default) end
  local moduli = check.fields(rules)(given == nil and {} or given, name)
  return function(key) return law.spring(moduli[key], { label = key }) end,
    function(key) return law.dashpot(moduli[key], { label = key }) end
end

local vp = {}

---A spring.
---@param moduli? { E: number? }
---@return viscopat.Law
function vp.elastic(moduli)
  local spring = elements("vp.elastic", moduli, { E = 1 })
  return named("elastic", spring "E")
end

---A dashpot.
---@param moduli? { eta: number? }
---@return viscopat.Law
function vp.viscous(moduli)
  local _, dashpot = elements("vp.viscous", moduli, { eta = 1 })
  return named("viscous", dashpot "eta")
end

---A spring beside a dashpot.
---@param moduli? { E: number?, eta: number? }
---@return viscopat.Law
function vp.kelvin_voigt(moduli)
  local spring, dashpot = elements("vp.kelvin_voigt", moduli, { E = 1, eta = 1 })
  return named("Kelvin-Voigt", parallel(spring "E", dashpot "eta"))
end

---A spring in series with a dashpot.
---@param moduli? { E: number?, eta: number? }
---@return viscopat.Law
function vp.maxwell(moduli)
  local spring, dashpot = elements("vp.maxwell", moduli, { E = 1, eta = 1 })
  return named("Maxwell", series(spring "E", dashpot "eta"))
end

---The standard linear solid: a Kelvin-Voigt arm (E1, eta) in series with a spring (E2).
---@param moduli? { E1: number?, E2: number?, eta: number? }
---@return viscopat.Law
function vp.sls(moduli)
  local spring, dashpot = elements("vp.sls", moduli, { E1 = 0.5, E2 = 0.5, eta = 1 })
  return named("SLS", series(parallel(spring "E1", dashpot "eta"), spring "E2"))
end

---A Kelvin-Voigt arm (E, eta1) in series with a dashpot (eta2).
---@param moduli? { E: number?, eta1: number?, eta2: number? }
---@return viscopat.Law
function vp.jeffrey(moduli)
  local spring, dashpot = elements("vp.jeffrey", moduli, { E = 1, eta1 = 0.5, eta2 = 0.5 })
  return named("Jeffrey", series(parallel(spring "E", dashpot "eta1"), dashpot "eta2"))
end

---A Maxwell arm (E1, eta1) in series with a Kelvin-Voigt arm (E2, eta2).
---@param moduli? { E1: number?, eta1: number?, E2: number?, eta2: number? }
---@return viscopat.Law
function vp.burgers(moduli)
  local spring, dashpot = elements("vp.burgers", moduli, { E1 = 1, eta1 = 1, E2 = 1, eta2 = 1 })
  return named("Burgers",
    series(spring "E1", dashpot "eta1", parallel(spring "E2", dashpot "eta2")))
end

local prony_terms = check.fields{
  E_inf = check.optional(modulus, 0), E = check.list(modulus), tau = check.list(modulus),
}

---The generalised Maxwell law, a spring beside Maxwell arms. Its relaxation modulus is the Prony
---series E_inf + Σ E[i] exp(−t/tau[i]).
---@param terms { E_inf: number?, E: number[]|viscopat.Array, tau: number[]|viscopat.Array }
---@return viscopat.Law
function vp.prony(terms)
  terms = prony_terms(terms, "vp.prony")
  if #terms.E ~= #terms.tau then
    check.fail("vp.prony: E has %d values, but tau has %d", #terms.E, #terms.tau)
  elseif #terms.E > max_order then
    check.fail("vp.prony: %d terms are above the limit of %d", #terms.E, max_order)
  end
  local arms = {}
  if terms.E_inf > 0 or #terms.E == 0 then
    arms[1] = law.spring(terms.E_inf, { label = "E_inf" })
  end
  for i, E in ipairs(terms.E) do
    arms[#arms + 1] = series(law.spring(E, { label = "E" .. i }),
      law.dashpot(1.0 * E * terms.tau[i], { label = "eta" .. i }))
  end
  return named("generalised Maxwell", parallel(arms))
end

return vp
