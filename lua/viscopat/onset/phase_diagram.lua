-- vp.phase_diagram: the boundary of stability over two parameters, and the kind of onset along it.
local analysis = require "viscopat.onset.analysis"
local boundary = require "viscopat.onset.boundary"
local check = require "viscopat.check"
local domain = require "viscopat.stability.domain"
local progress = require "viscopat.progress"
local search = require "viscopat.stability.search"

local NAME = "vp.phase_diagram"

---@param value any
---@param name string
---@return table axis
local function read_axis(value, name)
  if check.kind(value) ~= "table" or type(value[1]) ~= "string" or #value ~= 3 then
    check.reject(value, name, 'a parameter with its range, such as { "tau", 0.01, 1 }')
  end
  for key in pairs(value) do
    if key ~= "log" and key ~= 1 and key ~= 2 and key ~= 3 then
      check.unknown(key, name, { "log" })
    end
  end
  local log = check.optional(check.is("boolean"))(value.log, name .. ".log")
  local lo = check.number{ above = log and 0 or nil }(value[2], name .. "[2]")
  return { name = value[1], lo = lo, hi = check.number{ above = lo }(value[3], name .. "[3]"),
    log = log }
end

local OPTIONS = {
  model = check.is("model", "function"), x = read_axis, y = read_axis,
  points = check.optional(check.integer{ min = 2, max = 1000 }, 25),
  field = check.optional(check.is("string")),
}

---@param axis table
---@param count integer
---@param place number
---@return number
local function value_at(axis, count, place)
  local part = (place - 1) / (count - 1)
  if axis.log then return axis.lo ^ (1 - part) * axis.hi ^ part end
  return axis.lo * (1 - part) + axis.hi * part
end

---@param onset viscopat.Onset
---@return string
local function label_of(onset)
  local words = { onset.frequency > 0 and "oscillatory" or "steady" }
  words[2] = onset.kind or onset.applies and "no cubic term" or "no amplitude equation"
  words[3] = onset.planform or onset.waves
  return table.concat(words, ", ")
end

---Cuts the boundary into curves of one kind. A kind that holds at a single point between two
---others, as where two modes start together, makes no curve.
---@param diagram viscopat.PhaseDiagram
---@param path table[] crossings
local function add_curves(diagram, path)
  local curve, last
  for i, crossing in ipairs(path) do
    local label, x, y = crossing.label, crossing.values[1], crossing.values[2]
    local is_alone = curve and path[i + 1] and label ~= curve.label and label ~= path[i + 1].label
    if not is_alone then
      if not curve or label ~= curve.label then
        diagram.changes[#diagram.changes + 1] = curve
          and { x = (last[1] + x) / 2, y = (last[2] + y) / 2, from = curve.label, to = label }
        curve = { label = label, x = {}, y = {}, onsets = {} }
        diagram.curves[#diagram.curves + 1] = curve
      end
      curve.x[#curve.x + 1], curve.y[#curve.y + 1], last = x, y, crossing.values
      curve.onsets[#curve.onsets + 1] = crossing.onset
    end
  end
end

---@param diagram viscopat.PhaseDiagram
---@return string
local function text_of(diagram)
  local x, y = diagram.x.name, diagram.y.name
  local lines = { #diagram.curves > 0 and ("The boundary of stability, as (%s, %s):"):format(x, y)
    or ("No boundary of stability was found, and the first point is %s.")
      :format(diagram.verdicts[1][1]) }
  for _, curve in ipairs(diagram.curves) do
    lines[#lines + 1] = ("  from (%.4g, %.4g) to (%.4g, %.4g): %s"):format(curve.x[1], curve.y[1],
      curve.x[#curve.x], curve.y[#curve.y], curve.label)
  end
  lines[#lines + 1] = diagram.problem and "Some points are left out. " .. diagram.problem
  return table.concat(lines, "\n")
end

local metatable = { __tostring = text_of, __metatable = "viscopat.phase diagram" }

---The plane of the two parameters. What fails in the linear theory is left out, and the first such
---failure is noted. A model that cannot be made is an error.
---@param given table
---@param space Domain
---@param diagram viscopat.PhaseDiagram
---@return PhasePlane
local function plane_of(given, space, diagram)
  local axes, count = { given.x, given.y }, given.points
  local function values_at(place)
    return { value_at(axes[1], count, place[1]), value_at(axes[2], count, place[2]) }
  end
  local family = search.family(function(values)
    local p = { [axes[1].name] = values[1], [axes[2].name] = values[2] }
    if type(given.model) ~= "function" then return given.model:with(p) end
    return check.is("model")(given.model(p), NAME .. ": what the function returns")
  end, space)
  analysis.field(family.model(values_at{ 1, 1 }), given.field, NAME)
  local function attempt(values, ...)
    local succeeded, result, details = pcall(...)
    if succeeded then return result, details end
    diagram.problem = diagram.problem or ("At %s = %g, %s = %g: %s"):format(axes[1].name, values[1],
      axes[2].name, values[2], tostring(result):gsub("^.-:%d+: ", ""))
  end
  local plane = { count = count }
  function plane.verdict(place)
    local row = diagram.verdicts[place[2]]
    if row and row[place[1]] then return row[place[1]] end
    local values = values_at(place)
    local result, details = attempt(values, search.analyse, family.model(values), space)
    if not result then return "unknown" end
    return space.steps and not details.fastest and "stable" or result.verdict
  end
  function plane.cross(from, axis)
    local to, values = { from[1] + 2 - axis, from[2] + axis - 1 }, values_at(from)
    if (plane.verdict(from) == "stable") == (plane.verdict(to) == "stable") then return nil end
    local lo, hi = values[axis], values_at(to)[axis]
    local onset = attempt(values, analysis.run, function(value)
      return family.model(axis == 1 and { value, values[2] } or { values[1], value })
    end, lo, hi, space, { field = given.field, parameter = axes[axis].name })
    if not onset then return nil end
    local place = { from[1], from[2] }
    values[axis], place[axis] = onset.at, from[axis] + (onset.at - lo) / (hi - lo)
    return { place = place, values = values, onset = onset, label = label_of(onset) }
  end
  return plane
end

---The boundary of stability over two parameters, with the kind of onset along it.
---@param settings table
---@return viscopat.PhaseDiagram
return function(settings)
  local space, given = domain.read(check.is("table")(settings, NAME .. ": the argument"), NAME,
    OPTIONS)
  if given.x.name == given.y.name then
    check.fail("%s: x and y must be two parameters, but both are %s", NAME, given.x.name)
  end
  local diagram = { verdicts = {}, curves = {}, changes = {} }
  local plane, count = plane_of(given, space, diagram), given.points
  local meter <close> = progress.new("phase diagram")
  for _, side in ipairs{ "x", "y" } do
    diagram[side] = { name = given[side].name, log = given[side].log, values = {} }
    for i = 1, count do diagram[side].values[i] = value_at(given[side], count, i) end
  end
  for y = 1, count do
    local row = {}
    for x = 1, count do row[x] = plane.verdict{ x, y } end
    diagram.verdicts[y] = row
    meter:update(y / count / 2, "stability")
  end
  local function report(part) meter:update((1 + part) / 2, "onsets") end
  for _, path in ipairs(boundary(plane, report)) do add_curves(diagram, path) end
  return setmetatable(diagram, metatable)
end
