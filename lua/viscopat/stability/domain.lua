-- The modes that a finite domain holds, and which of them grow.
local check = require "viscopat.check"
local core = require "viscopat.core.stability"

local domain = {}

local MAX_MODES = 200000

-- How many modes along an axis are listed past the start, or the peak, of a band that never ends.
local TAIL = 100

---@class Domain
---@field name string of the function that was called
---@field dim integer
---@field steps number[]? the wavenumber of the first mode along each axis; absent if unbounded
---@field walls boolean[]? whether each axis has them

---@alias Mode { [1]: integer, [2]: integer, k: number, rate: number, frequency: number? }

---One value for every axis, or a list with one for each.
---@param rule Rule
---@return Rule
local function per_axis(rule)
  return check.optional(function(value, name)
    local kind = check.kind(value)
    if kind ~= "table" and kind ~= "array" then return { (rule(value, name)) } end
    if #value ~= 1 and #value ~= 2 then
      check.fail("%s must be one value or a list of two, got a list of %d", name, #value)
    end
    return check.list(rule)(value, name)
  end)
end

local OPTIONS = {
  dim = check.optional(check.integer{ min = 1, max = 2 }),
  length = per_axis(check.number{ min = 1e-30, max = 1e30 }),
  boundary = function(value, name)
    if type(value) == "table" and (value.left or value.right or value.bottom or value.top) then
      check.fail('%s takes "periodic" or "wall" for each axis, and no sides. Linear stability '
        .. "covers no other edges; simulate those", name)
    end
    return per_axis(check.one_of("periodic", "wall"))(value, name)
  end,
}

---@param options any
---@param name string
---@param others? table<string, Rule> the function's other options
---@return Domain
---@return table given all of the options
function domain.read(options, name, others)
  local rules = {}
  for key, rule in pairs(OPTIONS) do rules[key] = rule end
  for key, rule in pairs(others or {}) do rules[key] = rule end
  local given = check.fields(rules)(check.options(options, name, "{ length = 1 }"), name)
  local lengths, boundaries = given.length, given.boundary or { "periodic" }
  if not lengths then
    if given.boundary then check.fail("%s: boundary needs a length to go with it", name) end
    return { name = name, dim = given.dim or 1 }, given
  end
  local axes = math.max(#lengths, #boundaries)
  local dim, steps, walls = given.dim or axes, {}, {}
  if dim < axes then check.fail("%s: dim is 1, but length or boundary has two axes", name) end
  for d = 1, dim do
    walls[d] = (boundaries[d] or boundaries[1]) == "wall"
    steps[d] = (walls[d] and 1 or 2) * math.pi / (lengths[d] or lengths[1])
  end
  return { name = name, dim = dim, steps = steps, walls = walls }, given
end

---Adds the modes, but for the uniform one, that lie in a band or next to it along x.
---@param modes Mode[]
---@param space Domain
---@param low number
---@param high number
local function add_candidates(modes, space, low, high)
  local step_x, step_y = space.steps[1], space.steps[2] or 0
  local rows = space.dim == 2 and high // step_y or 0
  for my = 0, math.floor(math.min(rows, MAX_MODES)) do
    local across = (my * step_y) ^ 2
    local first = math.floor(math.sqrt(math.max(low ^ 2 - across, 0)) / step_x)
    local last = math.ceil(math.sqrt(math.max(high ^ 2 - across, 0)) / step_x)
    if #modes + math.max(last - first, rows) > MAX_MODES or last > 2 ^ 53 then
      check.fail("%s: the domain is so long that over %d modes lie in the unstable band; leave out "
        .. "length to treat it as unbounded", space.name, MAX_MODES)
    end
    for mx = math.max(first, my == 0 and 1 or 0), last do
      modes[#modes + 1] = { mx, my, k = math.sqrt((mx * step_x) ^ 2 + across) }
    end
  end
end

---The wavenumbers of the nearest modes below and above `k`. There are none on a domain so long
---that they crowd together.
---@param space Domain
---@param k number
---@return number[]
function domain.beside(space, k)
  if not space.steps or k > 1e4 * math.min(table.unpack(space.steps)) then return {} end
  local modes, below, above = {}, nil, nil
  add_candidates(modes, space, k, k + math.min(table.unpack(space.steps)))
  for _, mode in ipairs(modes) do
    if mode.k <= k then
      below = math.max(below or 0, mode.k)
    else
      above = math.min(above or math.huge, mode.k)
    end
  end
  return { above or below, above and below }
end

---@param result viscopat.Stability
---@param space Domain
---@return Mode[]
local function candidates(result, space)
  local modes, step = {}, math.min(table.unpack(space.steps))
  for _, band in ipairs(result.bands) do
    local low, high = band[1], band[2]
    if high == math.huge then
      high = math.max(low, result.k < math.huge and result.k or 0) + TAIL * step
    end
    add_candidates(modes, space, low, high)
  end
  return modes
end

---@param a Mode
---@param b Mode
---@return boolean
local function faster(a, b)
  if a.rate ~= b.rate then return a.rate > b.rate end
  if a[2] ~= b[2] then return a[2] < b[2] end
  return a[1] < b[1]
end

---The modes whose own growth rate is positive, each once, though it may lie next to two bands.
---@param modes Mode[]
---@param model viscopat.Model
---@param dim integer
---@return Mode[]
local function growing(modes, model, dim)
  local k, kept, seen = {}, {}, {}
  for i, mode in ipairs(modes) do k[i] = mode.k end
  local rates = #k > 0 and core.growth_rate(model, dim, k) or {}
  for i, mode in ipairs(modes) do
    local key = mode[1] .. " " .. mode[2]
    mode.rate = rates[i]
    if mode.rate > 0 and not seen[key] then kept[#kept + 1], seen[key] = mode, true end
  end
  return kept
end

---Fills in `modes`, `truncated` and, in 2D, `modes_2d`.
---@param result viscopat.Stability
---@param model viscopat.Model
---@param space Domain
---@param uniform Onset the leading root of a uniform disturbance
---@return Mode? fastest
function domain.add_modes(result, model, space, uniform)
  local modes = growing(candidates(result, space), model, space.dim)
  if uniform.rate > 0 then
    modes[#modes + 1] = { 0, 0, k = 0.0, rate = uniform.rate, frequency = uniform.frequency }
  end
  table.sort(modes, faster)
  result.modes, result.modes_2d = {}, space.dim == 2 and {} or nil
  result.truncated = #result.bands > 0 and result.bands[#result.bands][2] == math.huge
  for i, mode in ipairs(modes) do
    if mode[2] == 0 then result.modes[#result.modes + 1] = mode[1] end
    if result.modes_2d then result.modes_2d[i] = { mode[1], mode[2] } end
  end
  local fastest = modes[1]
  if fastest and not fastest.frequency then
    local leading = core.roots(model, space.dim, fastest.k)[1]
    fastest.frequency = leading and leading.im or 0.0
  end
  return fastest
end

return domain
