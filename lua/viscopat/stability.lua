-- The linear theory of a model: its dispersion relation, its stability, and vp.critical.
local check = require "viscopat.check"
local core = require "viscopat.core.stability"
local domain = require "viscopat.stability.domain"
local methods = require "viscopat.model.methods"
local report = require "viscopat.stability.report"
local threshold = require "viscopat.stability.threshold"

local finite, is_function = check.number(), check.is("function")
local wavenumbers = check.is("number", "array", "table")
local dim_options = check.fields{ dim = check.optional(check.integer{ min = 1, max = 2 }, 1) }

---@param model any
---@param method string
local function check_self(model, method)
  if check.kind(model) ~= "model" then check.fail("write model:%s(...), with a colon", method) end
end

---@param options any
---@param name string
---@return integer
local function dim_of(options, name)
  if options == nil then return 1 end
  return dim_options(check.options(options, name, "{ dim = 2 }"), name).dim
end

---The uniform steady state that the terms lead to from (1, rho0); an error if there is none.
---@return number n
---@return number rho
function methods:steady_state()
  check_self(self, "steady_state")
  return core.steady_state(self)
end

---The dispersion polynomial in the growth rate, lowest power first, without the neutral root.
---It is defined up to a common factor. In 2D it includes the shear modes.
---@param k number the angular wavenumber
---@param options? { dim: integer? }
---@return number[] coefficients
function methods:polynomial(k, options)
  check_self(self, "polynomial")
  return report.polynomial(core.polynomial(self, dim_of(options, "model:polynomial"),
    finite(k, "model:polynomial: k")))
end

---The roots of the dispersion polynomial, by falling real part.
---@param k number the angular wavenumber
---@param options? { dim: integer? }
---@return { re: number, im: number }[] roots
function methods:roots(k, options)
  check_self(self, "roots")
  return report.roots(core.roots(self, dim_of(options, "model:roots"), finite(k, "model:roots: k")))
end

---The largest real part of the dispersion relation's roots. A number or an array in, the same out.
---@param k number|number[]|viscopat.Array angular wavenumbers
---@param options? { dim: integer? }
---@return number|viscopat.Array rate
function methods:growth_rate(k, options)
  check_self(self, "growth_rate")
  return core.growth_rate(self, dim_of(options, "model:growth_rate"),
    wavenumbers(k, "model:growth_rate: k"))
end

---@class viscopat.Stability
---@field verdict "stable"|"unstable"|"singular"
---@field k number where the growth rate is largest; may be 0 or math.huge
---@field growth_rate number the largest, over all wavenumbers
---@field frequency number the angular frequency of that mode
---@field oscillatory boolean whether that mode oscillates as it grows
---@field bands number[][] the intervals { low, high } of unstable wavenumbers
---@field poles number[] the wavenumbers at which the growth rate is unbounded
---@field passive boolean false if the law would create energy
---@field modes integer[]? with `length`: the unstable modes along x, fastest first
---@field modes_2d integer[][]? with `length` in 2D: the unstable { mx, my }, fastest first
---@field truncated boolean? with `length`: whether a band to infinite k holds yet more modes

---@param model viscopat.Model
---@param space Domain
---@return viscopat.Stability
---@return Mode? fastest of the unstable modes that the domain holds
local function analyse(model, space)
  local result, uniform_rate, uniform_frequency = core.analyse(model, space.dim)
  result.verdict = #result.poles > 0 and "singular" or #result.bands > 0 and "unstable" or "stable"
  result.oscillatory = result.verdict == "unstable" and result.frequency > 0
  if not space.steps then return result end
  return result, domain.add_modes(result, model, space, uniform_rate, uniform_frequency)
end

---Whether small disturbances of the uniform state grow, at which wavenumbers, and how fast.
---@param options? { dim: integer?, length: number|number[]?, boundary: string|string[]? }
---@return viscopat.Stability
function methods:stability(options)
  check_self(self, "stability")
  local space, parameters = domain.read(options, "model:stability"), self:parameters()
  local result = analyse(self, space)
  result.passive = parameters.law:passive{ dim = space.dim, nu = parameters.nu }
  return report.stability(result)
end

---@param model viscopat.Model
---@param space Domain
---@return Onset? onset the mode that grows, if any does
local function onset_of(model, space)
  local result, fastest = analyse(model, space)
  if space.steps then
    return fastest and { k = fastest.k, frequency = fastest.frequency }
  end
  if result.verdict == "stable" then return nil end
  -- Poles are born as a pair, and part as the square root of the distance from the threshold.
  local low, high = result.poles[1], result.poles[2]
  if high and high < 1.001 * low then return { k = (low + high) / 2, frequency = 0.0 } end
  return result
end

---The value of a parameter at which stability is lost. If that happens more than once between
---`lo` and `hi`, the value nearest to `lo`.
---@param make fun(x: number): viscopat.Model
---@param lo number
---@param hi number
---@param options? { dim: integer?, length: number|number[]?, boundary: string|string[]? }
---@return number x
---@return number k the wavenumber that grows first
---@return number frequency its angular frequency; 0 unless the onset is oscillatory
local function critical(make, lo, hi, options)
  is_function(make, "vp.critical: the first argument")
  lo, hi = finite(lo, "vp.critical: lo") + 0.0, finite(hi, "vp.critical: hi") + 0.0
  if lo == hi then check.fail("vp.critical: lo and hi must differ, but both are %g", lo) end
  local space = domain.read(options, "vp.critical")
  local x, onset = threshold(function(x)
    local model = make(x)
    if check.kind(model) ~= "model" then
      check.reject(model, ("vp.critical: what the function returns for %g"):format(x), "a model")
    end
    return onset_of(model, space)
  end, lo, hi)
  return x, onset.k, onset.frequency
end

return { critical = critical }
