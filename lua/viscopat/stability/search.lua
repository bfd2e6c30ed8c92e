-- What a search along a parameter needs: its arguments, and a verdict on each model.
local check = require "viscopat.check"
local core = require "viscopat.core.stability"
local domain = require "viscopat.stability.domain"

local finite = check.number()

---@param model viscopat.Model
---@param space Domain
---@param summit? boolean whether to find the highest hill of the growth rate
---@return viscopat.Stability
---@return table details the state, and the uniform mode, the summit and the domain's fastest
local function analyse(model, space, summit)
  local result, details = core.analyse(model, space.dim, summit)
  local grows = #result.bands > 0 or details.uniform.rate > 0
  result.verdict = #result.poles > 0 and "singular" or grows and "unstable" or "stable"
  result.oscillatory = result.verdict == "unstable" and result.frequency > 0
  if space.steps then details.fastest = domain.add_modes(result, model, space, details.uniform) end
  return result, details
end

---@param result viscopat.Stability
---@return Onset? onset the mode that grows on an unbounded domain, if any does
local function onset_of(result)
  if result.verdict == "stable" then return nil end
  -- Poles are born as a pair, and part as the square root of the distance from the threshold.
  local low, high = result.poles[1], result.poles[2]
  local k = high and high < 1.001 * low and (low + high) / 2 or result.k
  return { k = k, frequency = result.frequency, rate = result.growth_rate }
end

---@param make fun(x: number): any
---@param space Domain
---@return Family
local function family_of(make, space)
  local family = { name = space.name }
  function family.model(x)
    local model = make(x)
    if check.kind(model) ~= "model" then
      check.reject(model, ("%s: what the function returns for %g"):format(space.name, x), "a model")
    end
    return model
  end
  function family.judge(model, summit)
    local result, details = analyse(model, space, summit)
    if space.steps then details.onset = details.fastest else details.onset = onset_of(result) end
    return details
  end
  function family.rates(model, k) return core.growth_rate(model, space.dim, k) end
  function family.beside(k) return domain.beside(space, k) end
  return family
end

---Reads `make, lo, hi [, options]` or `model, parameter, lo, hi [, options]`.
---@param name string of the function that was called
---@param make any
---@param ... any
---@return fun(x: number): any make
---@return number lo
---@return number hi
---@return any options
---@return string? parameter
local function arguments(name, make, ...)
  local lo, hi, options, parameter = ...
  if check.kind(make) == "model" then
    local model = make
    parameter, lo, hi, options = ...
    if type(parameter) ~= "string" then
      check.reject(parameter, name .. ": what follows a model", "the name of a parameter")
    end
    make = function(x) return model:with{ [parameter] = x } end
  elseif type(make) == "function" then
    parameter = nil
  else
    check.reject(make, name .. ": the first argument", "a model or a function")
  end
  lo, hi = finite(lo, name .. ": lo") + 0.0, finite(hi, name .. ": hi") + 0.0
  if lo == hi then check.fail("%s: lo and hi must differ, but both are %g", name, lo) end
  return make, lo, hi, options, parameter
end

return { analyse = analyse, family = family_of, arguments = arguments }
