-- A simulation's grid: its option table and its cell centres.
local array = require("viscopat.array").array
local check = require "viscopat.check"
local core = require "viscopat.core.simulation"
local edges = require "viscopat.simulation.edges"
local summary = require "viscopat.simulation.summary"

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

---"128 cells", "96 x 64 cells" or "64 cells of a disc".
---@param g Grid
---@return string
function grid.describe(g)
  local round = g.geometry == "disc" or g.geometry == "sphere"
  return table.concat(g.cells, " x ") .. " cells" .. (round and " of a " .. g.geometry or "")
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

---The grid as the `grid` option would give it, in a new table.
---@param g Grid
---@return table
function grid.option(g)
  local boundary = {}
  for side, edge in pairs(g.edges) do boundary[side] = edges.option(edge) end
  return summary.new{
    cells = { table.unpack(g.cells) }, length = { table.unpack(g.length) }, geometry = g.geometry,
    boundary = next(boundary) and boundary or "periodic",
  }
end

---The grid that a file's attributes describe, or an error.
---@param info table from viscopat.simulation.info
---@return Grid
function grid.from_info(info)
  local sides = {}
  for _, side in ipairs(info.edges) do
    local key = "edge_" .. side
    sides[side] = { matrix = info[key], load = info[key .. "_load"],
      displacement = info[key .. "_displacement"], values = {} }
    for _, field in ipairs(info.fields) do
      sides[side].values[field] = info[key .. "_value_" .. field]
    end
  end
  return grid.rule({ cells = info.cells, length = info.length, geometry = info.geometry,
    boundary = next(sides) and sides or info.boundary }, "grid")
end

return grid
