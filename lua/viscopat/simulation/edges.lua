-- The edges of a grid: what holds the matrix on each side, and what is imposed there.
local check = require "viscopat.check"

local edges = {}

---@class Edge its terms are text, in t and the coordinate along it
---@field matrix "wall"|"fixed"|"free"
---@field load string?
---@field displacement string?
---@field values table<string, string>

---In pairs, by axis.
edges.SIDES = { "left", "right", "bottom", "top" }

local hold = check.one_of("wall", "fixed", "free")

---The coordinate that runs along a side; none in 1D.
---@param dim integer
---@param side string
---@return string?
local function along(dim, side)
  if dim == 1 then return nil end
  return (side == "left" or side == "right") and "y" or "x"
end

---@param value any
---@param coordinate string?
---@param name string
---@return Edge
local function read_edge(value, coordinate, name)
  if value == "periodic" then
    check.fail("%s cannot be periodic by itself; an axis is periodic if neither side is given",
      name)
  end
  if type(value) == "string" then return { matrix = hold(value, name), values = {} } end
  if check.kind(value) ~= "table" then
    check.reject(value, name, '"wall", "fixed", "free" or a table such as { values = { n = 1 } }')
  end
  local term = check.optional(function(given, label)
    if type(given) == "string" then return given end
    return (require("viscopat.terms").edge(given, coordinate, label))
  end)
  local edge = check.fields{
    matrix = check.optional(hold, "wall"), load = term, displacement = term,
    values = check.optional(function(given, label)
      local rules = {}
      for _, key in ipairs(check.keys(check.is("table")(given, label))) do rules[key] = term end
      return check.fields(rules)(given, label)
    end, {}),
  }(value, name)
  if edge.load and edge.displacement then
    check.fail("%s has both a load and a displacement; give one, and the run finds the other", name)
  elseif edge.load and edge.matrix ~= "free" then
    check.fail('%s has a load, which only a free edge can bear; write matrix = "free"', name)
  elseif edge.displacement and edge.matrix == "free" then
    check.fail('%s is free, so it takes no displacement; write matrix = "wall" or "fixed"', name)
  end
  return edge
end

---A word for each axis, or one for both, as a table by side.
---@param words string[]
---@param g Grid
---@param name string
---@return table<string, string>
local function sides_of(words, g, name)
  local sides = {}
  for i = g.geometry == "flat" and 1 or 2, 2 * g.dim do
    local word = words[(i + 1) // 2] or words[1]
    if word == "periodic" and g.geometry ~= "flat" then
      check.fail('%s: a %s cannot be periodic; its rim is "wall", "fixed" or "free"', name,
        g.geometry)
    end
    sides[edges.SIDES[i]] = word ~= "periodic" and word or nil
  end
  return sides
end

---Reads `grid.boundary`. A side that is left out, opposite one that is given, is a wall.
---@param given table? a list of words by axis, or a table by side
---@param g Grid
---@param name string
---@return table<string, Edge> edges by side
---@return string[] boundary by axis
function edges.read(given, g, name)
  given = given or {}
  if #check.keys(given) == 0 then given = sides_of(given, g, name) end
  local round, rules = g.geometry ~= "flat", {}
  if round and given.left ~= nil then
    check.fail("%s.left is the centre of the %s, which has no edge; `right` is the rim", name,
      g.geometry)
  elseif g.dim == 1 and (given.bottom ~= nil or given.top ~= nil) then
    check.fail("%s has a bottom or a top, but the grid is 1D; its sides are left and right", name)
  end
  for _, side in ipairs(edges.SIDES) do
    rules[side] = check.optional(function(value, label)
      return read_edge(value, along(g.dim, side), label)
    end)
  end
  local sides, boundary = check.fields(rules)(given, name), {}
  for axis = 1, g.dim do
    local low, high = edges.SIDES[2 * axis - 1], edges.SIDES[2 * axis]
    local ends = round or sides[low] or sides[high]
    for _, side in ipairs(not ends and {} or round and { high } or { low, high }) do
      sides[side] = sides[side] or { matrix = "wall", values = {} }
    end
    boundary[axis] = ends and "wall" or "periodic"
  end
  return sides, boundary
end

---Refuses edges that ask for what the tissue does not have.
---@param g Grid
---@param fields table[] from viscopat.core.simulation
---@param mechanics boolean
---@param name string
function edges.check(g, fields, mechanics, name)
  local rules = {}
  for _, field in ipairs(fields) do
    rules[field.name] = function(text, label)
      if not field.signed and (tonumber(text or 0) or 0) < 0 then
        check.fail("%s is a density and must be >= 0, got %s", label, text)
      end
    end
  end
  for _, side in ipairs(check.keys(g.edges)) do
    local edge = g.edges[side]
    if not mechanics and (edge.load or edge.displacement) then
      check.fail("%s.%s has a %s, but the tissue has no law, and so no mechanics", name, side,
        edge.load and "load" or "displacement")
    end
    check.fields(rules)(edge.values, ("%s.%s.values"):format(name, side))
  end
end

---An edge as `grid.boundary` would give it, with its terms as numbers or texts.
---@param edge Edge
---@return string|table
function edges.option(edge)
  if not (edge.load or edge.displacement or next(edge.values)) then return edge.matrix end
  local option = { matrix = edge.matrix, values = next(edge.values) and {} }
  for _, key in ipairs{ "load", "displacement" } do
    option[key] = edge[key] and (tonumber(edge[key]) or edge[key])
  end
  for field, text in pairs(edge.values) do option.values[field] = tonumber(text) or text end
  return option
end

local side_rule = check.one_of(table.unpack(edges.SIDES))

---The edge on a side, or an error.
---@param g Grid
---@param side any
---@param name string the function's
---@return Edge
function edges.find(g, side, name)
  local edge, sides = g.edges[side_rule(side, name .. ": the side")], check.keys(g.edges)
  if not edge then
    check.fail("%s: the grid has no %s edge; %s", name, side,
      #sides == 0 and "it is periodic" or "it has: " .. table.concat(sides, ", "))
  end
  return edge
end

return edges
