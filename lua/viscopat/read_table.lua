-- vp.read_table and vp.read_tables: measured data, as instruments and spreadsheets save it.
local arrays = require "viscopat.core.array"
local blocks = require "viscopat.read_table.blocks"
local check = require "viscopat.check"
local columns = require "viscopat.read_table.columns"
local layouts = require "viscopat.read_table.layout"
local names = require "viscopat.read_table.names"
local progress = require "viscopat.progress"
local result = require "viscopat.read_table.result"
local rows = require "viscopat.read_table.rows"
local sources = require "viscopat.read_table.source"

local text, line_number = check.is("string"), check.integer{ min = 1 }

local read_options = check.optional(check.fields{
  columns = check.optional(check.list(function(value, name)
    return type(value) == "number" and line_number(value, name)
      or check.is("string", "number")(value, name)
  end)),
  names = check.optional(check.list(text)),
  delimiter = check.optional(check.one_of(",", ";", "\t", " ", "|")),
  decimal = check.optional(check.one_of(".", ",")),
  encoding = check.optional(function(value, name)
    if not text(value, name):find("^[%w_.:-]+$") then check.reject(value, name, "a plain name") end
    return value
  end),
  header = check.optional(function(value, name)
    if value == true then check.reject(value, name, "the number of its line, or false for none") end
    if type(value) == "table" then return check.list(line_number)(value, name) end
    return value and { line_number(value, name) }
  end),
  skip = check.optional(check.integer{ min = 0 }, 0),
  last = check.optional(line_number),
  missing = check.optional(function(value, name)
    local set = {}
    for _, word in ipairs(check.list(text)(value, name)) do set[word] = true end
    return set
  end),
  quiet = check.optional(check.is("boolean")),
}, {})

---Blanks the lines that the script ruled out, and obeys Excel's "sep=;".
---@param source Source
---@param options table
local function choose_lines(source, options)
  local declared = source.lines[1]:match('^"?sep=([,;\t|])"?$')
  if declared then source.lines[1], options.delimiter = "", options.delimiter or declared end
  for i = 1, #source.lines do
    if i <= options.skip or i > (options.last or i) then source.lines[i] = "" end
  end
end

---Lines such as "1,5" are two whole numbers or one decimal, and only a header can say which.
---@param source Source
---@return string delimiter
local function settle_commas(source)
  local first, above
  for i, line in ipairs(source.lines) do
    if line:find("^%s*[+-]?%d+,%d+%s*$") or line:find("^%s*[+-]?%d+,%d+[eE][+-]?%d+%s*$") then
      first = first or i
    elseif line:find("^%s*[+-]?[%d.]+%s*,") then
      return ","
    elseif not first and line:find("%S") then
      above = line
    end
  end
  if first and not above then
    source:fail(first, '%s may be two cells or one number; give delimiter = "," or decimal = ","',
      check.show(source.lines[first]))
  end
  return first and not above:find(",") and ";" or ","
end

---The number of columns, once no row is found to have more.
---@param layout Layout
---@return integer
local function find_width(layout)
  local spaced = layout.options.delimiter == " "
  local width, used = layout.header and #layout.header or layout.width, 0
  if layout.header and layout.header.parted then width = math.min(width, layout.width) end
  for _, row in ipairs(layout.data) do
    local filled = #row
    while row[filled] == "" do filled = filled - 1 end
    local stray = #row < width and (spaced or row == layout.data[1] and not layout.header)
    if filled > width or stray then
      local remedy = row ~= layout.data[1] and ", or end the table with last = " .. row.line - 1
        or not layout.header and ", or start below it with skip = " .. row.line
      layout.source:fail(row.line, "there are %d cells, but the table has %d columns; mend the "
        .. 'line, or put # before it%s; or say what parts the cells, as in delimiter = "\\t"', #row,
        width, layout.alone and remedy or "")
    end
    used = math.max(used, filled)
  end
  while width > used and (layout.header and layout.header[width] or "") == "" do
    width = width - 1
  end
  return width
end

---Whether `columns` gives new names, as opposed to choosing among the header's.
---@param layout Layout
---@param headings string[]
---@return boolean
local function columns_are_names(layout, headings)
  local wanted = layout.options.columns
  if not wanted or layout.options.names then return false end
  local matched = 0
  for _, name in ipairs(wanted) do
    if type(name) ~= "string" then return false end
    matched = matched + math.min(#names.matching(headings, name), 1)
  end
  if matched == #wanted or matched > 0 and not layout.header.inferred then return false end
  if not layout.header then return true end
  if #wanted ~= #headings then return false end
  for position, name in ipairs(wanted) do -- as "t" would, in second place under "Time", "Stress"
    if names.abbreviates_other(headings, name, position) then return false end
  end
  layout.source:note('the header lacks the names in `columns`, so "%s" are taken to be "%s"',
    table.concat(headings, '", "'), table.concat(wanted, '", "'))
  return true
end

---Says so if the header was not split as the data are, or has headings to spare.
---@param layout Layout
---@param width integer
local function note_header(layout, width)
  local header = layout.header
  if not (header and header.parted) then return end
  local spare = table.concat(header, '", "', width + 1)
  layout.source:note('line %d: taken for the header, with %s between the headings%s', header.line,
    header.parted, spare ~= "" and ('; there is no column for "%s"'):format(spare) or "")
end

---@param layout Layout
---@param width integer
---@return string[] headings
---@return string[] units
local function label(layout, width)
  local headings, units, options = {}, {}, layout.options
  for j = 1, width do
    headings[j] = (layout.header and layout.header[j] or ""):gsub("%s+", " ")
    local unit = layout.units and layout.units[j] or ""
    units[j] = unit ~= "" and (names.unbracketed(unit) or unit)
      or select(2, names.split_unit(headings[j])) or ""
  end
  note_header(layout, width)
  if layout.units then
    layout.source:note('line %d: units, kept as "%s"', layout.units.line,
      table.concat(units, '", "'))
  end
  local given = options.names or columns_are_names(layout, headings) and options.columns
  if given and #given ~= width then
    layout.source:fail(layout.data[1].line, "there are %d columns, but %d names were given; name "
      .. "them all, or choose by position, as in columns = { 1, 3 }", width, #given)
  end
  return given or headings, units
end

---The positions of the columns to return.
---@param layout Layout
---@param headings string[]
---@return integer[]
local function choose_columns(layout, headings)
  local wanted, positions = layout.options.columns, {}
  for i = 1, #(wanted or headings) do
    local position, problem = wanted and wanted[i] or i, nil
    if type(position) == "string" then position, problem = names.find(headings, position) end
    if not position or position > #headings then
      layout.source:fail((layout.header or layout.data[1]).line, "%s", problem
        and problem .. " (names = { ... } renames them)"
        or ("there is no column %d, only %d"):format(position, #headings))
    end
    positions[i] = position
  end
  return positions
end

---@param layout Layout
---@param surveys Survey[] one for each column
---@param file_mark string? the decimal mark, if the whole file shows just one
---@return viscopat.Table
local function assemble(layout, surveys, file_mark)
  local source, gaps, gap_lines = layout.source, {}, {}
  local headings, units = label(layout, #surveys)
  local data = { file = source.path, names = {}, units = {}, rows = #layout.data,
    lines = arrays.zeros(#layout.data), preamble = layout.preamble, notes = source.notes }
  local mark = file_mark or columns.common_mark(surveys)
  for i, j in ipairs(choose_columns(layout, headings)) do
    data[i] = columns.read(layout, surveys[j], mark, gaps)
    data.names[i], data.units[i] = headings[j], units[j]
  end
  for i, row in ipairs(layout.data) do
    data.lines[i] = row.line
    gap_lines[#gap_lines + 1] = gaps[row.line] and row.line or nil
  end
  source:note_lines(gap_lines, "a value is missing or not finite; a missing one is kept as NaN")
  return result.new(data)
end

---@param found Layout[]
---@return viscopat.Table[]
local function assemble_all(found)
  local surveys, all, cells, tables, said = {}, {}, 0, {}, {}
  for i, layout in ipairs(found) do
    local width = find_width(layout)
    surveys[i], cells = {}, cells + width * #layout.data
    rows.limit_cells(layout.source, cells)
    for j = 1, width do surveys[i][j] = columns.survey(layout, j) end
    table.move(surveys[i], 1, width, #all + 1, all)
  end
  local mark = columns.common_mark(all)
  for i, layout in ipairs(found) do tables[i] = assemble(layout, surveys[i], mark) end
  for _, data in ipairs(found[1].options.quiet and {} or tables) do
    for _, note in ipairs(data.notes) do
      if not said[note] then progress.notice(("%s: %s"):format(data.file, note)) end
      said[note] = true
    end
  end
  return tables
end

---@param source Source
---@param found Block[]
---@param options table
local function refuse_several(source, found, options)
  local second, starts = found[2], {}
  for i = 1, math.min(#found, 5) do starts[i] = found[i].rows[found[i].start].line end
  local remedy = ("for the first alone, give last = %d"):format(second.rows[1].line - 1)
  if second.start == 2 and #second.rows[1] == 1 and #second.usual == 1 then
    remedy = ("%s; if this line stands for no value, give %s"):format(remedy,
      columns.missing_option({ options = options }, { second.rows[1] }, { 1 }))
  end
  source:fail(second.rows[1].line, "a second table begins here; the file has %d, with numbers from "
    .. "lines %s%s; vp.read_tables returns them all; %s", #found, table.concat(starts, ", "),
    #found > #starts and ", ..." or "", remedy)
end

---@param source Source
---@param all Row[]
---@param lines integer[] those that the script called headers
---@return table<integer, boolean>
local function named_headers(source, all, lines)
  local filled, named = {}, {}
  for _, row in ipairs(lines[1] and all or {}) do filled[row.line] = true end
  for _, line in ipairs(lines) do
    if not filled[line] then
      source:fail(line, "header names this line, but there is nothing on it")
    end
    named[line] = true
  end
  return named
end

---@param file any
---@param options any
---@param caller "vp.read_table"|"vp.read_tables"
---@return viscopat.Table[]
local function read(file, options, caller)
  check.path(file, caller .. ": the file")
  options = read_options(options, caller)
  if options.columns and #options.columns == 0 then
    check.fail("%s: columns is empty; leave it out to read every column", caller)
  end
  local source, single = sources.open(file, options.encoding, caller), caller == "vp.read_table"
  choose_lines(source, options)
  if not options.delimiter then
    options.delimiter = rows.find_delimiter(source.lines, options.decimal)
    local named = options.names or options.columns or {}
    if options.delimiter == "," and not options.decimal and #named < 2 then
      options.delimiter = settle_commas(source)
    end
  end
  local all = rows.read(source, options.delimiter)
  options.headers = named_headers(source, all, options.header or {})
  local found = blocks.find(all, options, single and options.header and options.header[1] or 0)
  if #found == 0 then
    source:fail(nil, "has no rows of numbers%s; if it should, say what separates the cells, as in "
      .. 'delimiter = ";", and keep units out of them',
      options.header and " below its header" or "")
  end
  if single and found[2] then refuse_several(source, found, options) end
  return assemble_all(layouts.find(source, found, options))
end

---Reads a table of numbers from a text file. Its columns go by name or by position.
---@param file string
---@param options? table columns, names, delimiter, decimal, encoding, header, skip, last, missing
---and quiet
---@return viscopat.Table
local function read_table(file, options)
  return read(file, options, "vp.read_table")[1]
end

---Reads every table of a file, such as the intervals of one test.
---@param file string
---@param options? table those of vp.read_table
---@return viscopat.Table[]
local function read_tables(file, options)
  return read(file, options, "vp.read_tables")
end

return { read_table = read_table, read_tables = read_tables }
