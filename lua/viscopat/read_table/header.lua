-- Finds a table's header and its row of units, in the text above the numbers.
local blocks = require "viscopat.read_table.blocks"
local cell = require "viscopat.read_table.cell"
local names = require "viscopat.read_table.names"
local split = require("viscopat.read_table.rows").split

local header = {}

local REACH = 20 -- how many rows above the numbers a header may be

---@class Headings: Row
---@field parted string? what parts them, if they were not split as the rows of data are
---@field words boolean? whether only single spaces part them, so that one may be several words
---@field inferred boolean? whether it took more than their place to know them for the header

---Between spaces, a heading may be several words: wider gaps then part the headings, or else each
---unit in brackets ends one.
---@param line string
---@param width integer
---@return Headings
local function spaced_headings(line, width)
  local words, attached = split(line, " "), {}
  local by_gaps = split(cell.trim(line):gsub("%s%s+", "\t"), "\t")
  local by_units = split(cell.trim(line):gsub("([%])]) ", "%1\t"), "\t")
  local by_marks = split(line, line:match("([,;|])%s") or "\t")
  for _, word in ipairs(words) do
    local joins = #attached > 0 and names.unbracketed(word)
    attached[#attached + (joins and 0 or 1)] = joins and attached[#attached] .. " " .. word or word
  end
  if #by_gaps > width then return by_gaps end
  for _, headings in ipairs{ by_marks, by_gaps, attached, by_units, words } do
    if #headings == width then return headings end
  end
  attached.words = true
  return #attached > width and attached or words
end

local SEPARATORS = { { "\t", "tabs" }, { ";", "semicolons" }, { "|", "bars" }, { ",", "commas" } }

---Splits a line by whatever gives a heading for each column, and perhaps some to spare.
---@param line string
---@param layout Layout
---@return Headings?
local function split_otherwise(line, layout)
  local needed = layout.numeric[#layout.numeric]
  for _, separator in ipairs(SEPARATORS) do
    local headings = split(line, separator[1])
    if #headings >= math.max(needed, 2) and not line:find("\t\t+%S.*\t\t+%S") then
      headings.parted = separator[2]
      return headings
    end
  end
  local headings = spaced_headings(line, layout.width)
  headings.parted = "spaces"
  return #headings >= needed and headings or nil
end

---Whether a row has a heading for each column of numbers, but perhaps a leading index.
---@param layout Layout
---@param row Headings?
---@return boolean
local function fits(layout, row)
  if not row or #row < layout.numeric[#layout.numeric] then return false end
  if layout.options.delimiter == " " and #row ~= layout.width and not row.parted then
    return false
  end
  local filled = 0
  for _, text in ipairs(row) do
    if row.parted and (text:find("=") or text:find(":$") or text:find("^%d+[-:/.]%d")
      or cell.kind(text) == "number") then
      return false
    end
    filled = filled + (text ~= "" and 1 or 0)
  end
  return filled >= math.min(2, #layout.numeric) and not (blocks.is_labelled(row) and #row <= 2)
end

---A row above the data, as headings: without its comment sign, and with words put together.
---@param layout Layout
---@param row Row
---@param loosely boolean whether to try other separators than that of the data
---@return Headings
local function as_headings(layout, row, loosely)
  local delimiter, line = layout.options.delimiter, layout.source.lines[row.line]
  local numbered = #row[1] == 1 and #row == layout.width -- a column called "#"
    and not (delimiter == " " and line:find("[,;|]"))
  local commented, headings = row.comment and not numbered, row
  if commented then line = line:gsub("^%s*[#%%]+%s*", "") end
  if delimiter == " " then
    headings = spaced_headings(line, layout.width)
  elseif commented then
    headings = split(line, delimiter)
  end
  local misfit = delimiter == " " and #headings ~= layout.width
    or #headings < layout.numeric[#layout.numeric] and (#headings == 1 or delimiter == "\t")
  headings = loosely and misfit and split_otherwise(line, layout) or headings
  headings.line, headings.comment = row.line, row.comment
  return headings
end

---Whether a row holds every name that the script asked for.
---@param layout Layout
---@param row Headings
---@return boolean
local function has_wanted_names(layout, row)
  local any = false
  for _, name in ipairs(layout.options.columns or {}) do
    if type(name) == "string" then
      if #names.matching(row, name) == 0 then return false end
      any = true
    end
  end
  return any
end

---Whether a row only adds to some headings of the row above it. A blank first heading is no sign of
---that, since an index has none.
---@param layout Layout
---@param row Headings
---@param upper Headings?
---@param lower Row
---@return boolean
local function is_subheading(layout, row, upper, lower)
  if not fits(layout, upper) or layout:is_units(row) or has_wanted_names(layout, row) then
    return false
  end
  local blanks = 0
  for _, j in ipairs(layout.numeric) do
    if cell.kind(upper[j]) ~= "text" then return false end
    blanks = blanks + (j > 1 and (row[j] or "") == "" and 1 or 0)
  end
  if #row < 2 then return false end
  if not fits(layout, row) then return row[1] == "" or #row >= #upper and layout:is_units(lower) end
  return blanks > 0 and #row >= #upper and (row[1] == "" or not layout:is_units(upper))
end

---The rows above the data that may be its header or units, the nearest first.
---@param layout Layout
---@param first integer the first row of data
---@param loosely boolean
---@return Headings[]
local function candidates(layout, first, loosely)
  local above = {}
  for i = math.max(first - REACH, 1), first - 1 do
    -- A rule of dashes may underline the header, and comments may follow it.
    local row = as_headings(layout, layout.rows[i], loosely)
    local is_rule = row[1] and row[1]:find("^[-=_][-=_][-=_]+$")
    local is_blank = not layout:is_units(row) and layout:census(row).missing == #layout.numeric
    if is_subheading(layout, row, above[1], layout.rows[i + 1]) then
      above[1].inferred = true
    elseif not is_rule and not is_blank and (not row.comment or fits(layout, row)) then
      table.insert(above, 1, row)
    end
  end
  if above[1] and above[1].comment and fits(layout, above[2]) and not above[2].comment
    and not has_wanted_names(layout, above[1]) and not layout:is_units(above[1]) then
    table.remove(above, 1)
  end
  return above
end

---@param layout Layout
---@param above Headings[]
---@return Headings? header
---@return Headings? units
local function pick(layout, above)
  if fits(layout, above[1]) and has_wanted_names(layout, above[1]) then return above[1] end
  if fits(layout, above[2])
    and (layout:is_units(above[1]) or has_wanted_names(layout, above[2])) then
    return above[2], above[1]
  end
  if fits(layout, above[3]) and layout:is_units(above[2]) then return above[3], above[2] end
  return fits(layout, above[1]) and above[1] or nil
end

---More words than columns may be a title, or headings such as "Shear rate". They are a header only
---if each has a unit, or if they are short symbols.
---@param layout Layout
---@param row Headings
---@param units Headings?
---@return boolean
local function is_credible(layout, row, units)
  if #row <= layout.width or units and #units == #row then return true end
  if not row.words and row.parted ~= "commas" then return true end
  for j = 1, layout.width do
    if #names.split_unit(row[j]) > 3 and not select(2, names.split_unit(row[j])) then
      return false
    end
  end
  return true
end

---A row of units, with each under its heading. Spaces do not show which unit is left out.
---@param layout Layout
---@param units Headings?
---@return Headings?
local function aligned(layout, units)
  if not units or layout.options.delimiter ~= " " then return units end
  local by_tabs = split(layout.source.lines[units.line], "\t")
  if #by_tabs == #layout.header and not units.comment then
    by_tabs.line = units.line
    return by_tabs
  end
  return #units >= layout.numeric[#layout.numeric] and units or nil
end

---A table continues the one before it if it is as wide, and has no full header of its own.
---@param layout Layout
---@param found Headings?
---@param before Layout?
---@return boolean
local function continues(layout, found, before)
  if not (before and before.header) or before.width ~= layout.width then return false end
  for _, j in ipairs(found and layout.numeric or {}) do
    if found[j] == "" and (before.header[j] or "") ~= "" or found[j]:find(" = ") then
      return true
    end
  end
  return not found
end

---Looks for a header that is split as the data are, and failing that for one that is not.
---@param layout Layout
---@param first integer the first row of data
---@param before Layout? the table above this one
function header.find(layout, first, before)
  local above = candidates(layout, first, false)
  local found, units = pick(layout, above)
  if not found or not units and select(2, layout:is_units(found)) then
    local other, other_units = pick(layout, candidates(layout, first, true))
    if other and (other_units or not found) and is_credible(layout, other, other_units)
      and (other_units or not before or (before.header or {}).parted) then
      found, units, other.inferred = other, other_units, true
    end
  end
  if continues(layout, found, before) then
    layout.header, layout.units = before.header, before.units
    layout.source:note("line %d: this table has no header, so it takes that of line %d",
      layout.rows[first].line, before.header.line)
    return
  end
  layout.header = found
  layout.units = aligned(layout, units)
  -- Too few headings leave it open which column each one names.
  local row, delimiter = above[1], layout.options.delimiter
  if found or not row or row.comment or blocks.is_labelled(row) or delimiter == " " then return end
  if #row >= 2 and #row < layout.numeric[#layout.numeric] then
    layout.source:fail(row.line, "there are %d headings, but line %d has %d cells; %sif this line "
      .. "is not a header, give header = false", #row, layout.rows[first].line, #layout.rows[first],
      delimiter == "," and "decimal commas need quotes or another delimiter; " or "")
  end
end

---Takes the header that the script named, and the units from the text between it and the data.
---@param layout Layout
---@param position integer the header's row
---@param first integer the first row of data
function header.take(layout, position, first)
  layout.header = as_headings(layout, layout.rows[position], true)
  for i = position + 1, math.min(first - 1, position + REACH) do
    local row = as_headings(layout, layout.rows[i], true)
    if layout:is_units(row) then
      layout.units = aligned(layout, row)
      return
    end
    if i == position + 1 and not row.comment then layout.units = aligned(layout, row) end
  end
end

return header
