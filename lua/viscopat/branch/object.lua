-- The branch that a script holds, whether it was just followed or read from its file.
local check = require "viscopat.check"
local file = require "viscopat.branch.file"
local grid = require "viscopat.simulation.grid"
local locate = require "viscopat.branch.locate"
local problems = require "viscopat.branch.problem"
local record = require "viscopat.branch.record"
local start = require "viscopat.branch.start"
local state = require "viscopat.branch.state"
local summary = require "viscopat.simulation.summary"

local object = {}

local optional = check.optional

---@class viscopat.Branch
local Branch = {}

---@type table<table, { problem: Problem, points: table[], attributes: table, is_cold: boolean? }>
local parts = setmetatable({}, { __mode = "k" })

---@param self any
---@param method string
---@return table
local function parts_of(self, method)
  return parts[self] or check.fail("%s is a method: write branch:%s(...)", method, method)
end

---The same, ready to solve. A branch from a file finds its scales only when it needs them.
---@param self any
---@param method string
---@return Problem
---@return table[] points
local function solver_of(self, method)
  local own = parts_of(self, method)
  own.problem.name = "branch:" .. method
  if own.is_cold then own.problem:must(own.problem.handle:begin(own.points[1].x)) end
  own.is_cold = nil
  return own.problem, own.points
end

---The rule for `range`.
---@param value any
---@param name string
---@return number[]
function object.range(value, name)
  local range = check.list(check.number())(value, name)
  if #range ~= 2 or range[1] == range[2] then
    check.fail("%s must be two different numbers, such as { 1, 30 }", name)
  end
  return { range[1] + 0.0, range[2] + 0.0 }
end

---Adds the rules for the options that every way of following a branch takes.
---@param rules table<string, Rule>
---@return table<string, Rule> rules
function object.options(rules)
  rules.field, rules.output = optional(check.is("string")), optional(check.path)
  rules.step = optional(check.number{ min = 1e-5, max = 1 }, 0.05)
  rules.max_points = optional(check.integer{ min = 2 }, 1000)
  return rules
end

---The points, in order along the branch.
---@return viscopat.BranchPoint[]
function Branch:points()
  local list = {}
  for i, point in ipairs(parts_of(self, "points").points) do
    list[i] = summary.new(state.public(point))
    list[i].index = i
  end
  return list
end

---Those of the points that are folds, Hopf points or branch points.
---@return viscopat.BranchPoint[]
function Branch:events()
  local list = {}
  for _, point in ipairs(Branch.points(self)) do list[#list + 1] = point.event and point end
  return list
end

---@param points table[]
---@param which any a point, or its index
---@param name string
---@return integer
local function index_of(points, which, name)
  which = check.kind(which) == "table" and which.index or which
  which = check.integer{ min = -#points, max = #points }(which, name .. ": the point")
  if which == 0 then check.reject(which, name .. ": the point", "from 1, or back from -1") end
  return which > 0 and which or #points + 1 + which
end

---The steady state at one of the points.
---@param which viscopat.BranchPoint|integer a point, or its index: from 1, or back from -1
---@return viscopat.SteadyState
function Branch:state(which)
  local problem, points = solver_of(self, "state")
  return state.new(problem, points[index_of(points, which, "branch:state")], points)
end

---The steady states at exactly this value of the parameter, in order along the branch.
---@param value number
---@return viscopat.SteadyState[]
function Branch:at(value)
  local problem, points = solver_of(self, "at")
  check.number()(value, "branch:at: the value")
  local list = {}
  for i, point in ipairs(points) do
    local after = points[i + 1]
    if point.parameter == value then
      local repeats = i == #points and i > 1 and problem:length(point.x - points[1].x) == 0
      list[#list + 1] = not repeats and state.new(problem, point, points) or nil
    elseif after and (point.parameter - value) * (after.parameter - value) < 0 then
      local x = problem:must(locate.value(problem, point.x, after.x, value))
      local node = { x = x, rates = problem:must(problem.handle:rates(x)) }
      list[#list + 1] = state.new(problem, state.measure(problem, node))
    end
  end
  return list
end

local switch_options = check.fields(object.options{ range = optional(object.range) })

---Follows the other branch through a branch point.
---@param which viscopat.BranchPoint|integer a point whose event is "branch", or its index
---@param options? { range: number[]?, field: string?, step: number?, max_points: integer?,
---  output: string? }
---@return viscopat.Branch
function Branch:switch(which, options)
  local old, points = solver_of(self, "switch")
  local index = index_of(points, which, "branch:switch")
  options = switch_options(options == nil and {} or options, "branch:switch")
  local x, range = points[index].x, options.range or { old.first, old.last }
  if points[index].event ~= "branch" or #points < 2 then
    check.fail('branch:switch: point %d, at %s, is not a branch point; those have event = "branch"',
      index, old:where(x))
  elseif (x[#x] - range[1]) * (x[#x] - range[2]) > 0 then
    check.fail("branch:switch: the point is at %s, outside the range", old:where(x))
  end
  local problem = problems.new({ model = old.model, parameter = old.parameter, range = range,
    grid = old.grid, order = old.order, field = options.field or old.field }, "branch:switch")
  return object.follow(problem, options, function()
    local own = (points[index + 1] or points[index]).x - (points[index - 1] or points[index]).x
    return start.at_fork(problem, x, own)
  end)
end

---The model that was followed.
---@return viscopat.Model|viscopat.Tissue
function Branch:model()
  return parts_of(self, "model").problem.model
end

---The grid, as the `grid` of a simulation.
---@return table
function Branch:grid()
  return grid.option(parts_of(self, "grid").problem.grid)
end

---What was followed, and how it ended.
---@return table
function Branch:info()
  local own = parts_of(self, "info")
  local problem, info = own.problem, {}
  for _, key in ipairs{ "status", "reason", "start", "file", "command", "viscopat_version" } do
    info[key] = own.attributes[key]
  end
  info.parameter, info.field, info.order = problem.parameter, problem.field, problem.order
  local g = problem.grid
  info.geometry, info.cells = g.geometry, { table.unpack(g.cells) }
  info.length, info.boundary = { table.unpack(g.length) }, { table.unpack(g.boundary) }
  info.range, info.points = { problem.first, problem.last }, #own.points
  return summary.new(info)
end

local EVENTS = { fold = "fold", hopf = "Hopf point", branch = "branch point" }

---@param self viscopat.Branch
---@return string
local function describe(self)
  local own = parts[self]
  local problem, points, attributes = own.problem, own.points, own.attributes
  local lines = { ("branch in %s from %s: %d points on %s"):format(problem.parameter,
    attributes.start, #points, grid.describe(problem.grid)) }
  for i, point in ipairs(points) do
    if point.event or i == 1 or i == #points then
      local what = EVENTS[point.event] or "end"
      lines[#lines + 1] = ("  %-12s at %s, %s from %.6g to %.6g"):format(what,
        problem:where(point.x), problem.field, point.min, point.max)
      local after = points[i + 1]
      local is_stable = after and point.stable and after.stable
      lines[#lines + 1] = after and (is_stable and "    stable" or "    unstable")
    end
  end
  local reason = attributes.reason
  lines[#lines + 1] = ("%s%s"):format(attributes.status,
    reason and reason ~= "" and ": " .. tostring(reason) or "")
  return table.concat(lines, "\n")
end

local metatable = {
  __metatable = "viscopat.branch", __index = check.methods("branch", Branch), __tostring = describe,
  __close = function() end,
}

---@param own table
---@return viscopat.Branch
local function new(own)
  local self = setmetatable({}, metatable)
  parts[self] = own
  return self
end

---@param problem Problem
---@param options table
---@param find_start fun(): Start
---@return viscopat.Branch
function object.follow(problem, options, find_start)
  local points, attributes = record(problem, options, find_start())
  return new{ problem = problem, points = points, attributes = attributes }
end

---@param reader userdata
---@param path string
---@return viscopat.Branch
function object.open(reader, path)
  local options, points, attributes = file.read(reader, path)
  attributes.file = path
  local problem = problems.new(options, "cannot read " .. path)
  if not pcall(problem.length, problem, points[1].x) then
    check.fail("cannot read %s: its states do not fit its model", path)
  end
  return new{ problem = problem, points = points, attributes = attributes, is_cold = true }
end

return object
