-- vp.write_table: columns, rows or a sweep's results, as a file for spreadsheets.
local check = require "viscopat.check"
local csv = require "viscopat.csv"
local headings = require "viscopat.read_table.names"

local NAME = "vp.write_table"
local DELIMITERS = { csv = ",", tsv = "\t", txt = "\t" }

local read_options = check.optional(check.fields{
  columns = check.optional(check.list(check.is("string"))),
  delimiter = check.optional(check.one_of(",", ";", "\t")),
  decimal = check.optional(check.one_of(".", ","), "."),
}, {})

local a_cell = check.optional(check.is("number", "string", "boolean"))

---@alias Sheet { names: string[], headings: string[]?, rows: any[][] }

---@param named table
---@param name string
---@return string[] keys
local function names_of(named, name)
  for key in pairs(named) do
    if type(key) ~= "string" then
      check.fail("%s holds a value without a name; write columns as { t = times, G = moduli }, or "
        .. "rows as { { t = 1, G = 900 }, ... }", name)
    end
  end
  return check.keys(named)
end

---@param names string[]
---@param columns any[] one for each name
---@return Sheet
local function of_columns(names, columns)
  local rows = {}
  for j, name in ipairs(names) do
    local column = check.list(a_cell)(columns[j], NAME .. ": " .. name)
    if #columns[j] ~= #columns[1] then
      check.fail("%s: %s has %d values, but %s has %d", NAME, names[1], #columns[1], name,
        #columns[j])
    end
    for i = 1, #columns[j] do
      rows[i] = rows[i] or {}
      rows[i][j] = column[i]
    end
  end
  return { names = names, rows = rows }
end

---@param data table columns by name
---@return Sheet
local function of_named_columns(data)
  local names, columns = names_of(data, NAME .. ": the data"), {}
  for j, name in ipairs(names) do columns[j] = data[name] end
  return of_columns(names, columns)
end

---@param data viscopat.Table
---@return Sheet
local function of_table(data)
  local sheet = of_columns(data.names, data)
  sheet.headings = {}
  for j, name in ipairs(data.names) do
    local bare = data.units[j] == "" or select(2, headings.split_unit(name))
    sheet.headings[j] = bare and name or ("%s [%s]"):format(name, data.units[j])
  end
  return sheet
end

---@param data table[] rows, each with its values by name
---@return Sheet
local function of_rows(data)
  local records, seen, rows = check.list(check.is("table"))(data, NAME .. ": the data"), {}, {}
  for i, record in ipairs(records) do
    for _, name in ipairs(names_of(record, ("%s: row %d"):format(NAME, i))) do seen[name] = true end
  end
  local names = check.keys(seen)
  for i, record in ipairs(records) do
    rows[i] = {}
    for j, name in ipairs(names) do
      rows[i][j] = a_cell(record[name], ("%s: %s in row %d"):format(NAME, name, i))
    end
  end
  return { names = names, rows = rows }
end

---@param results table[] of a sweep
---@return Sheet
local function of_results(results)
  local lists, labels = require("viscopat.sweep.space").of(results)
  return require("viscopat.sweep.csv_file").sheet(check.keys(lists), #results, results,
    function(index)
      local point = {}
      for name, value in pairs(results[index].point) do point[name] = labels[name][value] end
      return point
    end)
end

---@param data any
---@return Sheet
local function sheet_of(data)
  local kind = check.kind(data)
  if kind == "table of data" then return of_table(data) end
  if kind == "summary" then return require("viscopat.sweep.summary").sheet(data) end
  if kind ~= "table" then
    check.reject(data, NAME .. ": the data", "a table of named columns, or a list of rows")
  end
  if require("viscopat.sweep.listing").is_results(data) then return of_results(data) end
  return data[1] == nil and of_named_columns(data) or of_rows(data)
end

---@param sheet Sheet
---@param wanted string[]
---@return Sheet
local function choose(sheet, wanted)
  local chosen = { names = {}, rows = {} }
  for i = 1, #sheet.rows do chosen.rows[i] = {} end
  for j, name in ipairs(wanted) do
    local position, problem = headings.find(sheet.names, name)
    if not position then check.fail("%s: %s", NAME, problem) end
    chosen.names[j] = (sheet.headings or sheet.names)[position]
    for i, row in ipairs(sheet.rows) do chosen.rows[i][j] = row[position] end
  end
  return chosen
end

---Writes a table that a spreadsheet opens, replacing what is there.
---@param file string ends in .csv, .tsv or .txt
---@param data table named columns, a list of rows, a table that was read, or a sweep's results
---@param options? table columns, delimiter and decimal
local function write_table(file, data, options)
  options = read_options(options, NAME)
  local delimiter = DELIMITERS[check.path(file, NAME .. ": the file"):lower():match("%.(%w+)$")]
  if not delimiter then
    check.reject(file, NAME .. ": the file", "a name that ends in .csv, .tsv or .txt")
  end
  local sheet = sheet_of(data)
  if options.columns then sheet = choose(sheet, options.columns) end
  if #sheet.names == 0 then check.fail("%s: there are no columns to write", NAME) end
  if delimiter == options.decimal then delimiter = ";" end
  csv.write(file, sheet.headings or sheet.names, sheet.rows,
    { delimiter = options.delimiter or delimiter, decimal = options.decimal, mark_text = true })
end

return { write_table = write_table }
