-- One steady state of a branch.
local check = require "viscopat.check"
local frame = require "viscopat.saved.frame"
local grid = require "viscopat.simulation.grid"
local locate = require "viscopat.branch.locate"
local names = require "viscopat.simulation.names"
local settings_of = require("viscopat.model.settings").of
local simulation_core = require "viscopat.core.simulation"

local state = {}

---@class viscopat.SteadyState: viscopat.BranchPoint
---@field order integer
local State = {}

local parts = setmetatable({}, { __mode = "k" })

---@param self any
---@param method string
---@return Problem
---@return viscopat.Array x
local function parts_of(self, method)
  local own = parts[self] or check.fail("%s is a method: write state:%s(...)", method, method)
  return own.problem, own.x
end

---A field on the cell centres.
---@param name string one of state:names()
---@return viscopat.Array
function State:field(name)
  local problem, x = parts_of(self, "field")
  return problem:values(x, names.find(problem.names, name, "state:field: the name"))
end

---The names that state:field takes. A fluid has no steady displacement or strain.
---@return string[]
function State:names()
  return { table.unpack(parts_of(self, "names").names) }
end

---The cell centres along each axis.
---@return viscopat.Array x
---@return viscopat.Array? y
function State:coordinates()
  return grid.coordinates(parts_of(self, "coordinates").grid)
end

---The model, with the parameter at this state's value.
---@return viscopat.Model|viscopat.Tissue
function State:model()
  local problem, x = parts_of(self, "model")
  return problem:model_at(x[#x])
end

---The grid, as the `grid` of a simulation.
---@return table
function State:grid()
  return grid.option(parts_of(self, "grid").grid)
end

---A new table of what a simulation needs to start here, to change before it goes in `initial`.
---@return table<string, viscopat.Array>
function State:initial()
  local problem, x = parts_of(self, "initial")
  local initial = {}
  for i = 1, #problem.fields + (problem.with_u and problem.grid.dim or 0) do
    initial[problem.names[i]] = problem:values(x, problem.names[i])
  end
  -- A density may lie below zero by rounding.
  for _, name in ipairs(problem.densities) do
    initial[name] = initial[name]:map(function(value) return math.max(value, 0) end)
  end
  return initial
end

---The growth rates of disturbances, fastest first: all that grow, and the next few.
---@return { re: number, im: number }[]
function State:rates()
  local problem, x = parts_of(self, "rates")
  local list = {}
  for i, rate in ipairs(problem:must(problem.handle:rates(x))) do
    list[i] = { re = rate.re, im = rate.im }
  end
  return list
end

---How far the fields lie from the true steady state, and an event from its true place.
---@return viscopat.Error
function State:error()
  local problem = parts_of(self, "error")
  local own = parts[self]
  -- That module makes states, and so cannot be loaded before this one.
  own.error = own.error or require("viscopat.branch.error")(problem, own.point, own.points)
  return own.error
end

local method_of = check.methods("steady state", State)

local metatable = {
  __metatable = "viscopat.steady state",
  __index = function(self, key)
    if key ~= "event" then return method_of(self, key) end
  end,
  __tostring = function(self)
    local problem, x = parts_of(self, "tostring")
    return ("%s steady state at %s, with %s from %.6g to %.6g"):format(
      self.stable and "stable" or "unstable", problem:where(x), problem.field, self.min, self.max)
  end,
}

local PUBLIC = { "parameter", "amplitude", "min", "max", "stable", "growing", "growth_rate",
  "frequency", "event" }

---@param point table
---@return viscopat.BranchPoint
function state.public(point)
  local copy = {}
  for _, key in ipairs(PUBLIC) do copy[key] = point[key] end
  return copy
end

---What is kept of a node. At an event, the rates that cross do not count as growing.
---@param problem Problem
---@param node Node
---@return table point
function state.measure(problem, node)
  local values, rates, growing = problem:values(node.x), node.rates, 0
  for i = 1, rates.growing do
    if not node.event or rates[i].re > locate.CROSSING * rates[i].neutral then growing = i end
  end
  local leading = rates[1] or { re = -math.huge, im = 0 }
  return {
    x = node.x, parameter = node.x[#node.x], min = values:min(), max = values:max(),
    amplitude = (values:max() - values:min()) / 2, stable = growing == 0, growing = growing,
    growth_rate = leading.re, frequency = math.abs(leading.im), event = node.event,
  }
end

---@param problem Problem
---@param point table
---@param points table[]? the branch's, if the point is one of them
---@return viscopat.SteadyState
function state.new(problem, point, points)
  local self = state.public(point)
  self.order = problem.order
  parts[self] = { problem = problem, x = point.x, point = point, points = points }
  return setmetatable(self, metatable)
end

---What a picture needs to know, in the words of a run's info.
---@param self viscopat.SteadyState
---@return table info
---@return string place the parameter and its value
function state.info(self)
  local problem, x = parts_of(self, "info")
  local g = problem.grid
  return { dim = g.dim, cells = g.cells, length = g.length, boundary = g.boundary,
    geometry = g.geometry, fields = problem.fields,
    is_paper = not settings_of[problem.model].fields }, problem:where(x)
end

---The state as an `initial` option that fits any grid.
---@param self viscopat.SteadyState
---@return table
function state.sources(self)
  local problem, x = parts_of(self, "initial")
  local sources, is_signed = {}, {}
  for _, name in ipairs(problem.fields) do is_signed[name] = true end
  for _, name in ipairs(problem.densities) do is_signed[name] = false end
  for name, values in pairs(State.initial(self)) do
    frame.add_source(sources, values, problem.grid, {
      field = name, order = problem.order, is_signed = is_signed[name],
      is_displacement = is_signed[name] == nil,
      text = ("%s of the steady state at %s"):format(name, problem:where(x)),
    })
  end
  return sources
end

---@param model viscopat.Model
---@param g Grid
---@return string what decides the meaning of a simulation's unknowns
local function layout(model, g)
  local words = { tostring(settings_of[model].law), g.geometry, table.concat(g.cells, " "),
    ("%.17g %.17g"):format(g.length[1], g.length[g.dim]) }
  for _, field in ipairs((simulation_core.fields(model))) do words[#words + 1] = field.name end
  for _, side in ipairs(check.keys(g.edges)) do words[#words + 1] = side .. g.edges[side].matrix end
  return table.concat(words, ";")
end

---A simulation's y, if the matrix remembers more than the fields tell and these options have the
---same unknowns.
---@param self viscopat.SteadyState
---@param options table a simulation's
---@return viscopat.Array?
function state.whole(self, options)
  local problem, x = parts_of(self, "initial")
  local fits = problem.remembers and options.scheme ~= "upwind"
    and layout(options.model, options.grid) == layout(State.model(self), problem.grid)
  return fits and problem.handle:release(x) or nil
end

return state
