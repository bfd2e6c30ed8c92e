-- The coefficients of the amplitude equation, as limits from just past the onset.
--
-- Let the field hold the waves Z exp(ik·x) and their conjugates, with
--
--   dZ₁/dt = ψ Z₁ + Q conj(Z₂ Z₃) + G Z₁|Z₁|² + H Z₁|Z₂|².
--
-- Waves that grow from nothing, at the rate σ = Re ψ, then have the products
--
--   pair = Q/σ,   triple = (H + Q²/σ)/2σ,   and for a wave with itself triple = G/σ.
--
-- The core finds those exactly, for any σ > 0. Here they are taken at four values of the parameter,
-- and extrapolated to the onset. Where the expansion does not hold, there is no limit.
local core = require "viscopat.core.onset"
local stability = require "viscopat.core.stability"

-- The cubic through four equally spaced values, one step before them; and how far the parabola
-- through the first three lies from it there.
local CUBIC, DOUBT = { 4, -6, 4, -1 }, { 1, -3, 3, -1 }

-- Rounding can grow evenly from step to step, and so pass for a slope. A fifth value, at no simple
-- part of a step, shows it: ROUGHNESS is how far that lies from the cubic.
local STEPS, ROUGHNESS = { 1, 2, 3, 4, 1 + math.sqrt(2) }, { 1, 1, 1, 1, -1 }
for i = 1, 4 do
  for j = 1, 4 do ROUGHNESS[i] = ROUGHNESS[i] * (i == j and 1 or (STEPS[5] - j) / (i - j)) end
end

local TOLERANCE, FIRST_STEP, SHRINK, TRIES = 1e-6, 5e-4, 8, 7

---@alias Complex { re: number, im: number }
---@alias Limit { re: number, im: number, error: number }

---@class Approach
---@field family Family
---@field dim integer
---@field field string
---@field at number
---@field side number 1 if larger values of the parameter are unstable, or else -1
---@field scales number[] distances along the parameter to take the steps from, the likeliest first
---@field k number
---@field frequency number
---@field cosines table<string, number> of the angle between two waves, by the coefficient's name
---@field resonant string? the one of those at 120°, for a steady onset

---@param approach Approach
---@param model viscopat.Model
---@return Complex[]
local function roots_of(approach, model)
  if approach.k > 0 then return stability.roots(model, approach.dim, approach.k) end
  local uniform = select(2, stability.analyse(model, approach.dim)).uniform
  return { { re = uniform.rate, im = uniform.frequency } }
end

---@param approach Approach
---@return Complex
local function critical_root(approach)
  local nearest, least = nil, math.huge
  for _, root in ipairs(roots_of(approach, approach.family.model(approach.at))) do
    local distance = math.abs(root.re) + math.abs(root.im - approach.frequency)
    if distance < least then nearest, least = root, distance end
  end
  return nearest or { re = 0.0, im = approach.frequency }
end

---The coefficients at one value, for the amplitude A = 2Z.
---@param approach Approach
---@param x number
---@param origin Complex the root at the onset
---@return table<string, Complex>? sample
---@return string? obstacle
local function sample(approach, x, origin)
  local exists, model = pcall(approach.family.model, x)
  local solved, roots = pcall(roots_of, approach, model)
  if not (exists and solved and roots[1] and roots[1].re > 0) then return nil end
  local names, cosines = {}, {}
  for name, cosine in pairs(approach.cosines) do
    names[#names + 1], cosines[#cosines + 1] = name, cosine
  end
  local met, obstacle = core.meet(model, approach.dim, approach.field, approach.k, roots[1].re,
    math.abs(roots[1].im), table.unpack(cosines))
  if not met then return nil, obstacle end
  local rate, past = met.root.re, x - approach.at
  local found = {}
  found.slope = { re = (rate - origin.re) / past, im = (met.root.im - origin.im) / past }
  for i, name in ipairs(names) do
    local weight = rate / (cosines[i] == 1 and 4 or 2)
    found[name] = { re = weight * met[i].triple.re, im = weight * met[i].triple.im }
    if name == approach.resonant then
      found.quadratic = { re = rate * met[i].pair.re / 2, im = 0.0 }
      found[name].re = found[name].re - found.quadratic.re ^ 2 / rate
    end
  end
  return found
end

---@param samples table<string, Complex>[]
---@param name string
---@param weights number[]
---@return Complex sum
---@return number size
local function combine(samples, name, weights)
  local re, im = 0.0, 0.0
  for i, weight in ipairs(weights) do
    re, im = re + weight * samples[i][name].re, im + weight * samples[i][name].im
  end
  return { re = re, im = im }, math.sqrt(re ^ 2 + im ^ 2)
end

---@param samples table<string, Complex>[]
---@param name string
---@param floor number an error that is small enough, even if the limit is zero
---@return Limit?
local function extrapolate(samples, name, floor)
  local limit, size = combine(samples, name, CUBIC)
  local _, doubt = combine(samples, name, DOUBT)
  doubt = math.max(doubt, 4 * select(2, combine(samples, name, ROUGHNESS)))
  local _, change = combine(samples, name, { -1, 0, 0, 1 })
  limit.error = doubt + floor + TOLERANCE * change
  return doubt <= TOLERANCE * (size + 100 * change) + floor and limit or nil
end

---Adds the limits that settle with this step to those already found.
---@param approach Approach
---@param step number
---@param origin Complex
---@param limits table<string, Limit>
---@return boolean complete
---@return string? obstacle
local function try_step(approach, step, origin, limits)
  local samples = {}
  for i, steps in ipairs(STEPS) do
    local found, obstacle = sample(approach, approach.at + approach.side * steps * step, origin)
    if not found then return false, obstacle end
    samples[i] = found
  end
  if not extrapolate(samples, "slope", 0) then return false end
  local first, complete = samples[1], true
  local noise = TOLERANCE * math.sqrt(math.abs(first.landau.re * first.slope.re) * step)
  for name in pairs(first) do
    limits[name] = limits[name] or extrapolate(samples, name, name == "quadratic" and noise or 0)
    complete = complete and limits[name] ~= nil
  end
  return complete
end

---The limits that exist: `slope`, each of the cosines' names, and `quadratic`.
---@param approach Approach
---@return table<string, Limit> limits
---@return string? obstacle why there are none, if that is known
return function(approach)
  local limits, origin, obstacle = {}, critical_root(approach), nil
  for _, scale in ipairs(approach.scales) do
    for try = 0, TRIES - 1 do
      local complete, met = try_step(approach, FIRST_STEP * scale / SHRINK ^ try, origin, limits)
      if complete then return limits end
      obstacle = obstacle or met
    end
  end
  return limits, not limits.slope and obstacle or nil
end
