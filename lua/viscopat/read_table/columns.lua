-- Turns the rows of data into columns: arrays of numbers, or lists of text.
local arrays = require "viscopat.core.array"
local cell = require "viscopat.read_table.cell"
local check = require "viscopat.check"

local columns = {}

local NAN = math.abs(0 / 0)
local OTHER_MARK = { ["."] = ",", [","] = "." }
local MARK_NAME = { ["."] = "point", [","] = "comma" }

---What a column holds. Each Row is the first of its sort.
---@class Survey
---@field position integer
---@field label string for errors
---@field numbers integer
---@field texts integer
---@field text Row? one with text
---@field only table<string, Row> by decimal mark, one with a number that needs that mark
---@field either Row? one with a number such as 1,234, which differs by the mark
---@field hundreds boolean? whether it has a number such as 987, next to which 1.234 may be 1234

---@param survey Survey
---@param row Row
---@param missing table<string, boolean>?
local function tally(survey, row, missing)
  local text = row[survey.position]
  if not text or missing and missing[text] then return end
  local by_point = cell.number(text, ".")
  if by_point and survey.only["."] then
    survey.numbers = survey.numbers + 1
    return
  end
  local by_comma = cell.number(text, ",")
  if by_point or by_comma then
    survey.numbers = survey.numbers + 1
    if not (by_point and by_comma) then
      local mark = by_point and "." or ","
      survey.only[mark] = survey.only[mark] or row
    elseif by_point ~= by_comma then
      survey.either = survey.either or row
    elseif text:find("^[+-]?[1-9]%d%d$") then
      survey.hundreds = true
    end
  elseif cell.kind(text) == "text" then
    survey.texts, survey.text = survey.texts + 1, survey.text or row
  end
end

---@param layout Layout
---@param position integer
---@return Survey
function columns.survey(layout, position)
  local heading = layout.header and layout.header[position] or ""
  local survey = { position = position, numbers = 0, texts = 0, only = {},
    label = "column " .. (heading ~= "" and check.show(heading) or position) }
  for _, row in ipairs(layout.data) do tally(survey, row, layout.options.missing) end
  return survey
end

---@param survey Survey
---@return boolean
local function is_numeric(survey)
  return survey.numbers >= survey.texts
end

---The decimal mark that the whole file shows, if it shows just one.
---@param surveys Survey[]
---@return string?
function columns.common_mark(surveys)
  local seen = {}
  for _, survey in ipairs(surveys) do
    for mark in pairs(is_numeric(survey) and survey.only or {}) do seen[mark] = true end
  end
  if seen["."] == seen[","] then return nil end
  return seen["."] and "." or ","
end

---@param layout Layout
---@param survey Survey
---@param common string?
---@return string
local function decimal_mark(layout, survey, common)
  local source, j, point, comma = layout.source, survey.position, survey.only["."], survey.only[","]
  if point and comma then
    source:fail(comma.line, "%s has %s with a decimal comma, but on line %d it has %s with a "
      .. "decimal point; make them alike, or leave the column out with columns = { ... }",
      survey.label, check.show(comma[j]), point.line, check.show(point[j]))
  end
  local own, row = point and "." or comma and ",", survey.either
  if not row then return own or "." end
  local written = row[j]:match("[.,]")
  -- 1.234 is likely to be a thousand and more only between semicolons, or beside a bare 987.
  local delimiter = layout.options.delimiter
  local doubtful = written == "," or delimiter == ";" or survey.hundreds and delimiter ~= ","
  local mark = own or common or not doubtful and "."
  if not mark then
    source:fail(row.line, '%s in %s may be %s or %s; say which with decimal = "." or decimal = ","',
      check.show(row[j]), survey.label, check.exact(cell.number(row[j], ".")),
      check.exact(cell.number(row[j], ",")))
  end
  if mark ~= written then
    source:note("line %d: %s in %s is read as %s, since other numbers have a decimal %s", row.line,
      check.show(row[j]), survey.label, check.exact(cell.number(row[j], mark)), MARK_NAME[mark])
  end
  return mark
end

local MOST_WORDS = 8

---The option that makes missing values of the text in these rows' columns of numbers.
---@param layout Layout
---@param rows Row[]
---@param positions integer[]
---@return string
function columns.missing_option(layout, rows, positions)
  local words = check.keys(layout.options.missing or {})
  local seen, most = setmetatable({}, { __index = layout.options.missing }), #words + MOST_WORDS
  for _, row in ipairs(rows) do
    for _, j in ipairs(positions) do
      if #words < most and cell.kind(row[j], seen) == "text" then
        words[#words + 1], seen[row[j]] = row[j], true
      end
    end
  end
  for i, word in ipairs(words) do words[i] = check.show(word) end
  return ("missing = { %s }"):format(table.concat(words, ", "))
end

---@param layout Layout
---@param survey Survey
local function refuse_text(layout, survey)
  local row, remedies = survey.text, {}
  if row == layout.data[1] then
    remedies[1] = "if this line is the header, give " .. layout:header_option(row.line)
    remedies[2] = layout.alone and not layout.header and "if it is not data, skip = " .. row.line
      or nil
  elseif row == layout.data[#layout.data] and layout.alone then
    remedies[1] = "if the table ends before this line, give last = " .. row.line - 1
  end
  remedies[#remedies + 1] = ("if it stands for no value, give %s; to leave the column out, list "
    .. "the others in columns = { ... }"):format(columns.missing_option(layout, layout.data,
    { survey.position, table.unpack(layout.numeric) }))
  layout.source:fail(row.line, "%s in %s is not a number; %s", check.show(row[survey.position]),
    survey.label, table.concat(remedies, "; "))
end

---@param layout Layout
---@param survey Survey
---@return string[]
local function read_text(layout, survey)
  local list = {}
  for i, row in ipairs(layout.data) do list[i] = row[survey.position] or "" end
  if survey.numbers > 0 then
    layout.source:note("%s is kept as text, since most of it is, as %s on line %d", survey.label,
      check.show(survey.text[survey.position]), survey.text.line)
  end
  return list
end

---@param layout Layout
---@param survey Survey
---@param common string? the file's decimal mark
---@param gaps table<integer, boolean> gains the lines on which a value is missing
---@return viscopat.Array|string[]
function columns.read(layout, survey, common, gaps)
  if not is_numeric(survey) then return read_text(layout, survey) end
  if survey.text then refuse_text(layout, survey) end
  local options, j = layout.options, survey.position
  local mark = options.decimal or decimal_mark(layout, survey, common)
  local values = arrays.zeros(#layout.data)
  for i, row in ipairs(layout.data) do
    local text = row[j] or ""
    local value = not (options.missing and options.missing[text]) and cell.number(text, mark)
    if not value and cell.kind(text, options.missing) == "number" then
      layout.source:fail(row.line, '%s in %s has a decimal %s, but decimal = "%s" was given',
        check.show(text), survey.label, MARK_NAME[OTHER_MARK[mark]], mark)
    end
    values[i] = value or NAN
    if values[i] * 0 ~= 0 then gaps[row.line] = true end
  end
  return values
end

return columns
