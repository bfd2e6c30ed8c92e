-- A branch's HDF5 file. See doc/file-format.md.
local check = require "viscopat.check"
local core = require "viscopat.core.branch_file"
local grid = require "viscopat.simulation.grid"
local host = require "viscopat.core.host"
local info_of = require("viscopat.simulation.info").of
local origin = require "viscopat.saved.origin"
local progress = require "viscopat.progress"
local saved_model = require "viscopat.saved.model"

local file = {}

local NUMBERS = { "parameter", "amplitude", "min", "max", "growing", "growth_rate", "frequency",
  "position" }
local EVENTS = { "fold", "hopf", "branch", fold = 1, hopf = 2, branch = 3 }
local ORDERS = { [2] = true, [4] = true, [6] = true, [8] = true }
local SECONDS_BETWEEN_COMMITS = 1

---@class BranchWriter
---@field path string
---@field problem Problem
---@field core userdata
---@field due number
local Writer = {}
Writer.__index = Writer

---Does some writing with signals held back, so that no row is left half written.
---@param work fun()
local function whole(work)
  host.defer_signals(true)
  local done, message = pcall(work)
  host.defer_signals(false)
  if not done then error(message, 0) end
  if host.signal() then host.interrupt() end
end

---@param more boolean
function Writer:commit(more)
  local previous = self.core:commit(more)
  if previous and self.due == 0 then
    progress.notice(("the earlier %s is now %s"):format(self.path, previous))
  end
  self.due = host.clock() + SECONDS_BETWEEN_COMMITS
end

---@param point table
function Writer:add(point)
  whole(function()
    for _, name in ipairs(NUMBERS) do self.core:append(name, point[name]) end
    self.core:append("stable", point.stable and 1 or 0)
    self.core:append("event", EVENTS[point.event] or 0)
    for _, name in ipairs(self.problem.names) do
      self.core:append("field_" .. name, self.problem:values(point.x, name))
    end
    self.core:append("state", point.x)
    if host.clock() >= self.due then self:commit(true) end
  end)
end

---@param status string
---@param reason string
function Writer:finish(status, reason)
  local writer <close> = self.core
  self.is_finished = true
  writer:attribute("status", status)
  writer:attribute("reason", reason)
  self:commit(false)
end

function Writer:__close()
  if not self.is_finished then pcall(self.finish, self, "interrupted", "") end
end

---@param path string
---@param problem Problem
---@param start Start
---@return BranchWriter
function file.create(path, problem, start)
  local handle = problem:simulation(start.x[#start.x])
  local writer = core.create(path, handle)
  handle:close()
  local attributes = origin.attributes(true)
  attributes.status, attributes.start = "running", start.text
  attributes.parameter, attributes.field = problem.parameter, problem.field
  attributes.range_first, attributes.range_last = problem.first, problem.last
  for name, value in pairs(attributes) do writer:attribute(name, value) end
  for axis, centres in ipairs{ grid.coordinates(problem.grid) } do
    writer:list(axis == 1 and "x" or "y", centres)
  end
  return setmetatable({ path = path, problem = problem, core = writer, due = 0 }, Writer)
end

---@param reader userdata
---@param path string
---@param cells integer
---@return table[] points by position
local function read_points(reader, path, cells)
  local count, width = reader:shape("state")
  local points, columns = {}, {}
  for _, name in ipairs{ "stable", "event", table.unpack(NUMBERS) } do
    if not (width and width > cells and count > 0 and (reader:shape(name) or 0) >= count) then
      check.fail("cannot read %s: its points have been damaged", path)
    end
    columns[name] = reader:read(name, 0, count, count, 0)
  end
  for i = 1, count do
    local point = { stable = columns.stable[i] == 1, event = EVENTS[columns.event[i]],
      x = reader:read("state", i - 1, 1, width, 0) }
    for _, name in ipairs(NUMBERS) do point[name] = columns[name][i] end
    point.growing, point.position = math.tointeger(point.growing), math.tointeger(point.position)
    if not (point.growing and point.position and point.parameter == point.x[width]
      and point.x:sum() * 0 == 0) then
      check.fail("cannot read %s: its points have been damaged", path)
    end
    points[i] = point
  end
  table.sort(points, function(a, b) return a.position < b.position end)
  return points
end

---A file's attributes, as saved:info gives a run's. The problem is written as in their format 2.
---@param attributes table
---@return table
function file.info(attributes)
  local copy = {}
  for key, value in pairs(attributes) do copy[key] = value end
  copy.format_version = 2
  return info_of(copy)
end

---Reads a whole file, and closes it.
---@param reader userdata
---@param path string
---@return table options of the problem
---@return table[] points
---@return table attributes
function file.read(reader, path)
  local _ <close> = setmetatable({}, { __close = function() reader:close() end })
  local attributes = reader:attributes()
  if attributes.status == "running" and not reader:is_live() then
    attributes = reader:attributes()
    if attributes.status == "running" then attributes.status = "killed" end
  end
  local valid, g = pcall(function()
    return grid.from_info(file.info(attributes))
  end)
  for name, kind in pairs{ parameter = "string", field = "string", status = "string",
    start = "string", range_first = "number", range_last = "number", order = "number" } do
    valid = valid and type(attributes[name]) == kind
  end
  valid = valid and (attributes.range_last - attributes.range_first) * 0 == 0
    and ORDERS[attributes.order]
  if not valid then check.fail("cannot read %s: its attributes have been damaged", path) end
  return {
    model = saved_model(attributes, path), parameter = attributes.parameter, grid = g,
    range = { attributes.range_first, attributes.range_last }, order = attributes.order,
    field = attributes.field,
  }, read_points(reader, path, grid.count(g)), attributes
end

return file
