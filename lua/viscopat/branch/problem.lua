-- What a branch solves: a model on a grid, with one parameter free.
local check = require "viscopat.check"
local core = require "viscopat.core.branch"
local edges = require "viscopat.simulation.edges"
local grid = require "viscopat.simulation.grid"
local names = require "viscopat.simulation.names"
local simulation_core = require "viscopat.core.simulation"

---@class Problem
---@field name string of the function that was called
---@field model viscopat.Model
---@field parameter string
---@field first number the end of the range from which an onset is looked for
---@field last number
---@field low number
---@field high number
---@field grid Grid
---@field order integer
---@field handle userdata
---@field fields string[] the tissue's own
---@field densities string[] those that cannot be negative
---@field field string the one that is measured
---@field names Names all that a state can give
---@field with_u boolean whether u is needed to start a simulation from a state
---@field remembers boolean whether u or the inner variables are
local Problem = {}
Problem.__index = Problem

-- What grows for ever in a fluid.
local UNBOUNDED = { "^u[xy]$", "^dilation$", "^strain_" }

---@return table
function Problem:settings()
  return grid.flatten(self.grid,
    { order = self.order, threads = 1, allow_singular = true, unchecked = true })
end

---@param value number
---@return viscopat.Model
function Problem:model_at(value)
  return self.model:with{ [self.parameter] = value }
end

---A simulation's handle, for the caller to close.
---@param value number
---@param starts? table<string, viscopat.Array> by their names in C
---@return userdata
function Problem:simulation(value, starts)
  return simulation_core.create(self:settings(), self:model_at(value), starts)
end

---@param x viscopat.Array
---@return string
function Problem:where(x)
  return ("%s = %.6g"):format(self.parameter, x[#x])
end

---@param a viscopat.Array
---@return number
function Problem:length(a)
  return math.sqrt(self.handle:dot(a, a))
end

---@param x viscopat.Array
---@param name? string by default the field that is measured
---@return viscopat.Array
function Problem:values(x, name)
  return self.handle:field(x, self.names.key[name or self.field])
end

---Raises the message of a step that has failed.
---@generic T
---@param result T?
---@param message string?
---@return T
function Problem:must(result, message)
  return result or check.fail("%s: %s", self.name, message)
end

---@param self Problem
local function list_names(self)
  local is_fluid, is_elastic, has_inner = self.handle:kind()
  local all, keys = names.of(self.handle, self.grid.dim), {}
  for i, name in ipairs(all) do
    local key = all.key[name]
    for _, pattern in ipairs(is_fluid and i > #self.fields and UNBOUNDED or {}) do
      if all.key[name]:find(pattern) then key = nil end
    end
    keys[#keys + 1] = key
  end
  self.names = names.new(keys, self.grid.dim)
  self.with_u = #all > #self.fields and not (is_fluid or is_elastic)
  self.remembers = self.with_u or has_inner
end

---@param options { model: viscopat.Model, parameter: string, range: number[], grid: Grid,
---  order: integer, field: string? }
---@param name string
---@return Problem
local function new(options, name)
  local first, last = table.unpack(options.range)
  local self = setmetatable({
    name = name, model = options.model, parameter = options.parameter, first = first, last = last,
    low = math.min(first, last), high = math.max(first, last), grid = options.grid,
    order = options.order, fields = {}, densities = {},
  }, Problem)
  local known = {}
  for key, value in pairs(self.model:parameters()) do
    known[key] = type(value) == "number" or nil
  end
  if not next(known) then
    check.fail("%s: the tissue has no parameters; list %s in its `parameters`, and read it as p.%s",
      name, self.parameter, self.parameter)
  end
  check.one_of(table.unpack(check.keys(known)))(self.parameter, name .. ": parameter")
  self:model_at(first)
  self:model_at(last)
  local fields, mechanics = simulation_core.fields(self.model)
  edges.check(self.grid, fields, mechanics, name .. ": grid.boundary")
  for i, field in ipairs(fields) do
    self.fields[i] = field.name
    self.densities[#self.densities + 1] = not field.signed and field.name or nil
  end
  self.handle = self:must(core.create(self:settings(), self:model_at(first / 2 + last / 2),
    self.parameter, self.low, self.high))
  list_names(self)
  self.field = names.chosen(self.names, { field = options.field }, name)
  return self
end

return { new = new }
