-- Rows of numbers as one array: x runs along a row, and the first row has the lowest y.
local check = require "viscopat.check"
local core = require "viscopat.core.array"

local rows = {}

---A table from vp.read_table. One row, or one column, is a line.
---@param data viscopat.Table
---@param name string
---@return viscopat.Array
function rows.from_table(data, name)
  local nx, ny = #data, data.rows
  local array = (nx == 1 or ny == 1) and core.zeros(nx * ny) or core.zeros(nx, ny)
  for i, column in ipairs(data) do
    if check.kind(column) ~= "array" then
      check.fail("%s: column %d of %s holds text, but every entry must be a number", name, i,
        data.file)
    end
    for j = 1, ny do array[(j - 1) * nx + i] = column[j] end
  end
  return array
end

---A list of lists, or of arrays.
---@param lists table
---@param name string
---@return viscopat.Array
function rows.from_lists(lists, name)
  lists = check.list(check.list(check.number()))(lists, name)
  local values = {}
  for j, row in ipairs(lists) do
    if #row == 0 then check.fail("%s[%d] is an empty row", name, j) end
    if #row ~= #lists[1] then
      check.fail("%s[%d] has %d values, but the first row has %d", name, j, #row, #lists[1])
    end
    table.move(row, 1, #row, #values + 1, values)
  end
  return core.copy(values, name, #lists[1], #lists)
end

return rows
