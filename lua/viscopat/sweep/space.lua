-- The points of a sweep: the product of its lists, the last name varying fastest.
local check = require "viscopat.check"

local space = {}

---@alias Space { names: string[], lists: any[][], labels: (number|string)[][], count: integer }

local MOST_POINTS = 100000000
local MOST_NAMES = 24 -- HDF5 allows 32 dimensions, and an array result takes two

---What stands for a swept value in files and messages.
---@param value any
---@param position integer
---@return number|string
local function label(value, position)
  local kind = check.kind(value)
  if kind == "number" or kind == "string" then return value end
  if kind == "boolean" then return tostring(value) end
  if kind == "law" then return ("%d: %s"):format(position, tostring(value):match("[^\n]*")) end
  return ("%s %d"):format(kind, position)
end

local values = check.list(function(value, name)
  if value == nil or value ~= value then check.reject(value, name, "a value to sweep over") end
  return value
end)

---The rule for `over`.
---@param over any
---@param name string
---@return Space
function space.new(over, name)
  if check.kind(over) ~= "table" or next(over) == nil then
    check.reject(over, name, "a table of named lists, such as { tau = { 0.1, 0.2 } }")
  end
  for key in pairs(over) do
    if type(key) ~= "string" then
      check.fail("%s: a list has no name; write { tau = { 0.1, 0.2 } }", name)
    end
  end
  local self = { names = check.keys(over), lists = {}, labels = {}, count = 1 }
  if #self.names > MOST_NAMES then
    check.fail("%s has %d names; the most is %d", name, #self.names, MOST_NAMES)
  end
  for axis, key in ipairs(self.names) do
    local list, labels = values(over[key], name .. "." .. key), {}
    if #list == 0 then check.fail("%s.%s is empty; it must hold at least one value", name, key) end
    for i, value in ipairs(list) do labels[i] = label(value, i) end
    self.lists[axis], self.labels[axis], self.count = list, labels, self.count * #list
    if self.count > MOST_POINTS then
      check.fail("%s makes more than %d points, which is the most", name, MOST_POINTS)
    end
  end
  return self
end

---Point number `index`, by name.
---@param names string[]
---@param lists any[][] a space's lists, or its labels
---@param index integer
---@return table<string, any>
function space.point(names, lists, index)
  local point, rest = {}, index - 1
  for axis = #names, 1, -1 do
    local list = lists[axis]
    point[names[axis]], rest = list[rest % #list + 1], rest // #list
  end
  return point
end

---The values that each name takes in a list of results, and their labels.
---@param results { point: table }[]
---@return table<string, any[]> lists in order of appearance, without repeats
---@return table<string, table<any, number|string>> labels by name, then by value
function space.of(results)
  local lists, labels = {}, {}
  for _, result in ipairs(results) do
    for name, value in pairs(result.point) do
      lists[name], labels[name] = lists[name] or {}, labels[name] or {}
      if not labels[name][value] then
        table.insert(lists[name], value)
        labels[name][value] = label(value, #lists[name])
      end
    end
  end
  return lists, labels
end

---@param value number|string
---@return string
function space.show_label(value)
  return math.type(value) == "float" and ("%.7g"):format(value) or check.show(value)
end

---"D = 0.01, tau = 0.2"
---@param self { names: string[], labels: any[][] }
---@param index integer
---@return string
function space.show(self, index)
  local point, parts = space.point(self.names, self.labels, index), {}
  for axis, name in ipairs(self.names) do
    parts[axis] = name .. " = " .. space.show_label(point[name])
  end
  return table.concat(parts, ", ")
end

return space
