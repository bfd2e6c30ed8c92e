-- A sweep's results as CSV: one row for each point, and one column for each number of an array.
local columns = require "viscopat.sweep.columns"
local core = require "viscopat.core.sweep_file"
local csv = require "viscopat.csv"
local space = require "viscopat.sweep.space"

local csv_file = {}

---@param column Column
---@param new_name fun(wanted: string): string
---@param names string[] gets the column's headings
local function add_headings(column, new_name, names)
  for j = 1, column.ny do
    for i = 1, column.nx do
      names[#names + 1] = column.form == "list" and new_name(("%s_%d"):format(column.name, i))
        or column.form == "field" and new_name(("%s_%d_%d"):format(column.name, i, j))
        or column.name
    end
  end
end

---@param column Column
---@param value any
---@param row any[]
---@param at integer the last position in the row before this column
local function put(column, value, row, at)
  if column.form == "number" or column.form == "text" then
    row[at + 1] = value
  elseif value then
    local _, nx = columns.form(value)
    for k = 0, #value - 1 do row[at + k // nx * column.nx + k % nx + 1] = value[k + 1] end
  end
end

---@param swept string[]
---@param count integer how many points there are
---@param results Results
---@param labels_at fun(index: integer): table<string, number|string>
---@return Sheet
function csv_file.sheet(swept, count, results, labels_at)
  local new_name, names, rows = columns.namer(), {}, {}
  for axis, name in ipairs(swept) do names[axis] = new_name(name) end
  local list = columns.of(results, new_name)
  for _, column in ipairs(list) do add_headings(column, new_name, names) end
  table.move({ "outcome", "error" }, 1, 2, #names + 1, names)
  for index = 1, count do
    local point, result, row, at = labels_at(index), results[index], {}, #swept
    for axis, name in ipairs(swept) do row[axis] = point[name] end
    for _, column in ipairs(list) do
      put(column, columns.cell(column, result), row, at)
      at = at + column.nx * column.ny
    end
    row[at + 1], row[at + 2] = columns.outcome(result), result and result.error
    rows[index] = row
  end
  return { names = names, rows = rows }
end

---Writes a file that is yet to be published.
---@param path string
---@param header Header
---@param results Results
---@return any? draft
---@return string? problem
function csv_file.draft(path, header, results)
  local sheet = csv_file.sheet(header.names, header.count, results,
    function(index) return space.point(header.names, header.labels, index) end)
  return core.draft_csv(path, csv.text(sheet.names, sheet.rows))
end

return csv_file
