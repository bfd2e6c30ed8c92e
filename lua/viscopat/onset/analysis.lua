-- One onset: which mode starts, whether it starts alone, and its amplitude equation.
local check = require "viscopat.check"
local core = require "viscopat.core.onset"
local limit = require "viscopat.onset.limit"
local planform = require "viscopat.onset.planform"
local report = require "viscopat.onset.report"
local search = require "viscopat.stability.search"
local stability = require "viscopat.core.stability"
local threshold = require "viscopat.stability.threshold"

-- Another mode that starts within these parts of the parameter's value is near, or starts together.
local NEAR, TOGETHER = 1e-3, 1e-7

---@class Survey what grows a little past the onset
---@field linear viscopat.Stability
---@field uniform Onset
---@field scale number a typical wavenumber
---@field rival string? another mode that grows
---@field twins boolean? whether the domain holds the first mode's wavelength in another direction

---@param mode integer[]
---@param space Domain
---@return string
local function mode_name(mode, space)
  return space.dim == 2 and ("mode (%d, %d)"):format(mode[1], mode[2]) or "mode " .. mode[1]
end

---@param approach Approach
---@param space Domain
---@param distance number
---@return Survey?
local function survey(approach, space, distance)
  local exists, model = pcall(approach.family.model, approach.at + approach.side * distance)
  local solved, linear, details = pcall(search.analyse, model, space)
  if not (exists and solved) then return nil end
  local k, seen = approach.k, { linear = linear, uniform = details.uniform, scale = details.scale }
  for _, mode in ipairs(linear.modes_2d or linear.modes or {}) do
    mode = space.dim == 2 and mode or { mode, 0 }
    local own = math.sqrt((mode[1] * space.steps[1]) ^ 2 + (mode[2] * (space.steps[2] or 0)) ^ 2)
    if math.abs(own - k) > 1e-9 * k then
      seen.rival = seen.rival or mode_name(mode, space)
    else
      seen.twins = seen.twins ~= nil
    end
  end
  for _, band in ipairs(space.steps and {} or linear.bands) do
    if k < band[1] or k > band[2] then
      seen.rival = ("a mode with k near %.4g"):format(band[2] < math.huge
        and (band[1] + band[2]) / 2 or band[1])
    end
  end
  if k > 0 and details.uniform.rate > 0 then
    seen.rival = details.uniform.frequency ~= 0 and "a uniform oscillation" or "a uniform change"
  end
  local roots = k > 0 and k < math.huge and stability.roots(model, space.dim, k) or {}
  local next_root = roots[approach.frequency > 0 and 3 or 2]
  if next_root and next_root.re > 0 then seen.rival = "a second mode of the same wavelength" end
  return seen
end

---Why the onset is not that of one wave, if it is not. One at k = 0 or ∞ is put exactly there.
---@param approach Approach
---@param space Domain
---@param near Survey?
---@return string?
local function obstacle_of(approach, space, near)
  local band = near and not space.steps and near.linear.bands[1]
  local is_long = band and band[1] == 0 and approach.k < 1e-3 * math.min(band[2], near.scale)
  if is_long then approach.k = 0.0 end
  -- A band that comes in from infinity is first seen wherever its rate outgrows the rounding.
  local last = band and not near.linear.poles[1] and near.linear.bands[#near.linear.bands]
  if last and last[2] == math.huge and last[1] > 0 and approach.k > 30 * last[1] then
    approach.k = math.huge
  end
  if is_long and near.uniform.rate <= 0 then
    return "the longest waves grow first, so none is singled out; give the domain's length"
  elseif approach.k == 0 and approach.frequency == 0 then
    return "a uniform disturbance grows first, so the tissue moves to another uniform state"
  elseif approach.k == math.huge then
    return "the shortest waves grow first, so none is singled out"
  end
  if near and not near.rival and near.linear.verdict ~= "singular" then return nil end
  local close = survey(approach, space, TOGETHER * approach.scales[1])
  if close and close.linear.verdict == "singular" then
    return "the growth rate jumps to infinity, at a pole of the dispersion relation"
  end
  return close and close.rival and close.rival .. " starts together with the first"
end

---Chooses the waves that must meet. Between walls a wave comes with its reflection.
---@param approach Approach
---@param space Domain
---@param mode Mode|Onset
---@return "single"|"reflected"|"opposed"|"plane"|nil arrangement nil for four waves
local function arrange(approach, space, mode)
  local oscillates, walled = approach.frequency > 0, false
  local is_oblique = space.steps and mode[1] > 0 and mode[2] > 0
  for axis, wall in ipairs(space.walls or {}) do walled = walled or wall and mode[axis] > 0 end
  approach.cosines = { landau = 1 }
  if approach.k == 0 then return "single" end
  if is_oblique and walled then
    approach.cosines.cross = 2 * (mode[1] * space.steps[1] / approach.k) ^ 2 - 1
    return not oscillates and "reflected" or nil
  elseif oscillates then
    approach.cosines.cross = -1
    return walled and "reflected" or "opposed"
  elseif space.dim == 2 and not space.steps then
    approach.cosines.cross, approach.cosines.square, approach.resonant = -0.5, 0, "cross"
    return "plane"
  end
  return "single"
end

---@param result viscopat.Onset
---@param limits table<string, Limit>
local function take_coefficients(result, limits)
  result.imaginary = result.frequency > 0 and {} or nil
  for name, value in pairs(limits) do
    result[name] = math.abs(value.re) > value.error and value.re or 0.0
    if result.imaginary then
      result.imaginary[name] = math.abs(value.im) > value.error and value.im or 0.0
    end
  end
  result.applies = true
  result.kind = result.landau < 0 and "supercritical" or result.landau > 0 and "subcritical" or nil
end

---Two waves of equal size, each of half the amplitude.
---@param own Limit?
---@param other Limit?
---@return Limit?
local function reflected(own, other)
  return own and other and { re = (own.re + other.re) / 4, im = (own.im + other.im) / 4,
    error = (own.error + other.error) / 4 }
end

---Whether a root of long waves tends to zero, so that they relax ever more slowly.
---@param model viscopat.Model
---@param approach Approach
---@return boolean
local function has_slow_waves(model, approach)
  local k = 1e-4 * approach.k
  local function slowest(wavenumber)
    local least = math.huge
    for _, root in ipairs(stability.roots(model, approach.dim, wavenumber)) do
      local size = math.abs(root.re) + math.abs(root.im)
      if size > 0 then least = math.min(least, size) end
    end
    return least
  end
  return slowest(k / 10) < slowest(k) / 5
end

---What limits the equation's reach.
---@param result viscopat.Onset
---@param approach Approach
---@param space Domain
---@param near Survey?
---@param carried table<string, boolean>
local function add_notes(result, approach, space, near, carried)
  local function note(text, ...) result.notes[#result.notes + 1] = text:format(...) end
  local mode, model = result.mode, approach.family.model(approach.at)
  if near and near.rival then
    note("%s starts less than %g further on, and the equation leaves it out", near.rival,
      tonumber(("%.2g"):format(NEAR * approach.scales[1])))
  end
  local mirrored = mode and mode[2] and mode[1] * mode[2] > 0
    and not (space.walls[1] or space.walls[2])
  if near and near.twins or mirrored then
    note("waves of this length start together in several directions, and the equation is for one "
      .. "alone; leave out length to compare stripes with hexagons")
  elseif not mode and space.dim == 2 and result.frequency > 0 and result.k > 0 then
    note("only waves along one line are compared, not those that cross at an angle")
  end
  local is_long = not mode or math.max(table.unpack(mode)) > 1
  if is_long and result.k > 0 and has_slow_waves(model, approach) then
    note("something is conserved, so long waves relax slowly; on a domain of many wavelengths they "
      .. "may gather the pattern into patches, which the equation does not show")
  end
  for _, name in ipairs(check.keys(carried)) do
    if carried[name] then
      note("%s is only carried, and so remembers its start; this is the pattern that grows out of "
        .. "the uniform state", name)
    end
  end
end

---@param model viscopat.Model
---@param field? string
---@param name string of the function that was called
---@return string field
---@return table<string, boolean> carried whether each field is only carried
local function field_of(model, field, name)
  local main, carried = core.fields(model)
  return check.one_of(table.unpack(check.keys(carried)))(field or main, name .. ": field"), carried
end

---Distances over which the parameter may change the tissue, the likeliest first. Its own size says
---nothing if it is all but zero, or if it dwarfs the range.
---@param size number
---@param span number
---@return number[]
local function scales_of(size, span)
  if size <= 1e-9 * span then return { span } end
  return size > 1e5 * span and { 1e5 * span, size } or { size, span }
end

---@param make fun(x: number): any
---@param lo number
---@param hi number
---@param space Domain
---@param names { field: string?, parameter: string? }
---@return viscopat.Onset
local function run(make, lo, hi, space, names)
  local family = search.family(make, space)
  local first = family.model(lo)
  local field, carried = field_of(first, names.field, space.name)
  local at, mode = threshold(family, lo, hi)
  local approach = { family = family, dim = space.dim, field = field, at = at, k = mode.k,
    frequency = math.abs(mode.frequency),
    side = (hi > lo) == (family.judge(first).onset == nil) and 1 or -1,
    scales = scales_of(math.abs(at), math.abs(hi - lo)) }
  local near = survey(approach, space, NEAR * approach.scales[1])
  local reason = obstacle_of(approach, space, near)
  local result = { at = at, k = approach.k, frequency = approach.frequency, field = field,
    parameter = names.parameter, applies = false, notes = {},
    mode = space.steps and { mode[1], space.dim == 2 and mode[2] or nil } }
  local arrangement = not reason and arrange(approach, space, mode)
  if not arrangement then
    result.reason = reason or "an oblique wave that oscillates between walls is four waves at once"
    return report(result, approach.side)
  end

  local limits, obstacle = limit(approach)
  if arrangement == "reflected" then
    limits.landau, limits.cross = reflected(limits.landau, limits.cross), nil
  end
  if not limits.landau then
    result.reason = obstacle or limits.slope and "the cubic coefficient grows without bound "
      .. "towards the onset, as the wave drives another mode that does not decay"
      or "the growth rate does not pass smoothly through zero"
    return report(result, approach.side)
  end
  if carried[field] and math.abs(limits.landau.re) <= limits.landau.error then
    result.reason = field .. " is only carried, and piles up for as long as the matrix flows; name "
      .. "another as `field`"
    return report(result, approach.side)
  end
  take_coefficients(result, limits)
  if arrangement == "plane" and result.quadratic then planform.of_plane(result) end
  if result.frequency > 0 and result.k > 0 then
    result.waves = arrangement == "reflected" and "standing"
      or result.cross and planform.of_waves(result.landau, result.cross) or nil
  end
  add_notes(result, approach, space, near, carried)
  return report(result, approach.side, arrangement)
end

return { run = run, field = field_of }
