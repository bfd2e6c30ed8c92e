-- A simulation's grid: its option table and its cell centres.
local array = require("viscopat.array").array
local check = require "viscopat.check"
local core = require "viscopat.core.simulation"
local edges = require "viscopat.simulation.edges"

local grid = {}

---@class Grid
---@field dim integer
---@field cells integer[]
---@field length number[]
---@field geometry "flat"|"disc"|"sphere"
---@field boundary string[] for each axis: "periodic", or "wall" if it has ends of any kind
---@field edges table<string, Edge> by side

---One value, or a list of one for each axis. Returns a list.
---@param rule Rule
---@return Rule
local function per_axis(rule)
  return function(value, name)
    local kind = check.kind(value)
    if kind ~= "table" and kind ~= "array" then return { rule(value, name) } end
    if #value > 2 then
      check.fail("%s must have one value for each of 1 or 2 axes, got %d values", name, #value)
    end
    local values = check.list(rule)(value, name)
    if #values == 0 then check.fail("%s must have a value for each axis, got none", name) end
    return values
  end
end

local axis_words = per_axis(check.one_of("periodic", "wall", "fixed", "free"))

local grid_fields = check.fields{
  cells = per_axis(check.integer{ min = 1, max = core.max_cells }),
  length = check.optional(per_axis(check.number{ above = 0 }), 1),
  geometry = check.optional(check.one_of("flat", "disc", "sphere"), "flat"),
  boundary = function(value, name)
    if value == nil or check.kind(value) == "table" and #check.keys(value) > 0 then return value end
    return axis_words(value, name)
  end,
}

---The rule for the `grid` option.
---@param value any
---@param name string
---@return Grid
function grid.rule(value, name)
  local g = grid_fields(value, name)
  g.dim = #g.cells
  for _, key in ipairs{ "length", "boundary" } do
    if g[key] and #g[key] > g.dim then
      check.fail("%s.%s has two values, but the grid has one axis; in 2D write cells = {%d, %d}",
        name, key, g.cells[1], g.cells[1])
    end
  end
  g.length[g.dim] = g.length[g.dim] or g.length[1]
  if g.geometry ~= "flat" and g.dim > 1 then
    check.fail('%s.geometry = "%s" needs a 1D grid, which is the radius; write cells = %d', name,
      g.geometry, g.cells[1])
  end
  g.edges, g.boundary = edges.read(g.boundary, g, name .. ".boundary")
  if grid.count(g) > core.max_cells then
    check.fail("%s.cells must come to at most %d cells, got %s", name, core.max_cells,
      grid.describe(g))
  end
  return g
end

---@param g Grid
---@return integer
function grid.count(g)
  return g.cells[1] * (g.cells[2] or 1)
end

---"128 cells" or "96 x 64 cells".
---@param g Grid
---@return string
function grid.describe(g)
  return table.concat(g.cells, " x ") .. " cells"
end

---@param g Grid
---@param axis integer
---@return number[]
function grid.centres(g, axis)
  local centres = {}
  for i = 1, g.cells[axis] do centres[i] = (i - 0.5) * g.length[axis] / g.cells[axis] end
  return centres
end

---The cell centres along each axis, as arrays.
---@param g Grid
---@return viscopat.Array x
---@return viscopat.Array? y
function grid.coordinates(g)
  local axes = {}
  for axis = 1, g.dim do axes[axis] = array(grid.centres(g, axis)) end
  return table.unpack(axes)
end

---Adds the grid to `options`, as viscopat.core.simulation reads it.
---@param g Grid
---@param options table
---@return table options
function grid.flatten(g, options)
  options.nx, options.ny = table.unpack(g.cells)
  options.length_x, options.length_y = table.unpack(g.length)
  options.boundary_x, options.boundary_y = table.unpack(g.boundary)
  options.geometry = g.geometry
  for side, edge in pairs(g.edges) do options[side] = edge end
  return options
end

---Adds `cells`, `length`, `boundary` and `fields` to a file's attributes, which makes them a Grid.
---@param attributes table
---@return table attributes
function grid.gather(attributes)
  for _, key in ipairs{ "cells", "length", "boundary" } do
    attributes[key] = { attributes[key .. "_x"], attributes[key .. "_y"] }
  end
  attributes.fields = grid.fields(attributes.dim)
  return attributes
end

---The names of the fields, as the output file has them.
---@param dim integer
---@return string[]
function grid.fields(dim)
  return dim == 1 and { "n", "rho", "u" } or { "n", "rho", "ux", "uy" }
end

---How a field continues past the ends of an axis: "periodic", or mirrored as "even" or "odd".
---@param g Grid
---@param along integer? the field's axis, if it is a displacement
---@param axis integer
---@return string
function grid.symmetry(g, along, axis)
  if g.boundary[axis] ~= "wall" then return "periodic" end
  return along == axis and "odd" or "even"
end

return grid
