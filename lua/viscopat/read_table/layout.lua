-- Tells a block's rows apart: the preamble, the header, the units, the data and a footer.
--
-- The commonest arrangement of numbers in a row marks the data. The rest is read upwards from it.
local blocks = require "viscopat.read_table.blocks"
local cell = require "viscopat.read_table.cell"
local header = require "viscopat.read_table.header"
local names = require "viscopat.read_table.names"

---@class Layout
---@field source Source
---@field rows Row[]
---@field options table
---@field numeric integer[] the columns in which a usual row has numbers
---@field width integer the cells of a usual row
---@field labelled boolean whether a usual row begins like a setting
---@field alone boolean whether it is the file's only table
---@field data Row[]
---@field header Headings?
---@field units Headings?
---@field preamble string[]
local Layout = {}
Layout.__index = Layout

---How many of a row's cells in the numeric columns are of each kind.
---@param row Row
---@return table<string, integer>
function Layout:census(row)
  local count = { number = 0, missing = 0, text = 0 }
  for _, j in ipairs(self.numeric) do
    local kind = cell.kind(row[j], self.options.missing)
    count[kind] = count[kind] + 1
  end
  return count
end

---Whether most of a row's cells over the numbers are units, or one can be nothing else. The first,
---usually time, breaks a tie. C and F count for little, since they are headings too.
---@param row Row?
---@return boolean
---@return boolean? certain
function Layout:is_units(row)
  if not row then return false end
  local balance, worded, certain, all, dashes = 0, false, false, true, nil
  for i, j in ipairs(self.numeric) do
    local text, weight = row[j] or "", i == 1 and 1.5 or 1
    if text ~= "" then dashes = text == "-" and dashes ~= false end
    if text == "C" or text == "F" then
      balance, worded = balance + 0.5, true
    elseif names.is_unit(text) then
      balance = balance + weight
      worded = worded or text ~= "1" and text ~= "-"
      certain = certain or names.is_only_unit(text)
    elseif cell.kind(text) == "number" or text:lower() == "nan" then
      return false
    elseif text ~= "" then
      balance, all = balance - weight, false
    end
  end
  return certain or worded and balance > 0 or dashes == true, certain or worded and all
end

---Whether a row next to the data belongs to it, if only as a faulty row.
---@param row Row
---@return boolean
function Layout:adjoins_data(row)
  if row.comment or blocks.is_labelled(row) and not self.labelled then return false end
  if self:is_units(row) then return false end
  local count, written = self:census(row), ""
  for _, j in ipairs(self.numeric) do
    if (row[j] or ""):lower() == "nan" then return true end
    written = written .. (row[j] or "")
  end
  return count.number > 0 or count.text == 0 and written ~= "" and #row >= self.width
end

---@param from integer the first row that may be data
---@param start integer where the numbers begin
---@return integer first
---@return integer last
function Layout:find_data(from, start)
  local rows, first, last = self.rows, math.max(from, start), #self.rows
  while rows[first] do
    local count = self:census(rows[first])
    if not rows[first].comment and count.text == 0 and count.number == #self.numeric then break end
    first = first + 1
  end
  if not rows[first] then self.source:fail(nil, "has no rows of numbers below its header") end
  for i = first - 1, from, -1 do
    if self:adjoins_data(rows[i]) then first = i elseif not rows[i].comment then break end
  end
  while last > first and not self:adjoins_data(rows[last]) do last = last - 1 end
  return first, last
end

---The option that names a line as a header, beside those that the script has named.
---@param line integer
---@return string
function Layout:header_option(line)
  local lines = { line }
  for given in pairs(self.options.headers) do
    if given < self.rows[1].line or given > self.rows[#self.rows].line then
      lines[#lines + 1] = given
    end
  end
  table.sort(lines)
  return (#lines > 1 and "header = { %s }" or "header = %s"):format(table.concat(lines, ", "))
end

---Whether the first value of a column fails to lead up to the next three, which rise or fall.
---@param j integer
---@return boolean
function Layout:starts_out_of_order(j)
  local values = {}
  for i = 1, math.min(#self.data, 4) do
    local text = self.data[i][j] or ""
    values[i] = cell.number(text, ".") or cell.number(text, ",")
    if not values[i] then return i == 1 end
  end
  if #values < 3 then return false end
  local trend = values[3] - values[2]
  if values[4] and (values[4] - values[3]) * trend <= 0 then return false end
  return (values[2] - values[1]) * trend < 0
end

---A first row such as "25,,37," may label groups of columns, as temperatures do. The signs are
---evenly spaced blanks, and a first value out of order. Under a header it takes both.
function Layout:refuse_labels()
  local row, below, shape = self.data[1], self.data[2], ""
  if not below or self:census(below).number < #self.numeric then return end
  for _, j in ipairs(self.numeric) do shape = shape .. ((row[j] or "") == "" and "_" or "x") end
  if not shape:find("_") or not shape:find("x") or self:census(row).text > 0 then return end
  local group = shape:match("^_?(x_+)") or ""
  local rest, groups = shape:gsub("^_", ""):gsub(group, "")
  local even, disordered = rest == "" and groups > 1, self:starts_out_of_order(self.numeric[1])
  if even and disordered or not self.header and (even or disordered) then
    self.source:fail(row.line, "this line has blanks that the next has not, so its numbers may be "
      .. "labels; if they are, give %s; if they are data, %s", self:header_option(row.line),
      self.header and self:header_option(self.header.line) or "header = false")
  end
end

---Sorts the rows, and notes every one that is not data.
---@param first integer
---@param last integer
function Layout:account(first, last)
  local source, skipped = self.source, { preamble = {}, comments = {}, footer = {} }
  local heading, units = self.header and self.header.line, self.units and self.units.line
  self.data, self.preamble = {}, {}
  for i, row in ipairs(self.rows) do
    if i >= first and i <= last then
      table.insert(row.comment and skipped.comments or self.data, row.comment and row.line or row)
    elseif i > last then
      table.insert(skipped.footer, row.line)
    elseif row.line ~= heading and row.line ~= units then
      table.insert(skipped.preamble, row.line)
      table.insert(self.preamble, source.lines[row.line])
    end
  end
  source:note_lines(skipped.preamble, "text above the table, kept as its preamble")
  source:note_lines(skipped.comments, "comments, skipped")
  source:note_lines(skipped.footer, "text below the table, skipped")
end

---@param source Source
---@param found Block[]
---@param options table those of vp.read_table, with the delimiter filled in
---@return Layout[]
local function find(source, found, options)
  local layouts = {}
  for b, block in ipairs(found) do
    local self = setmetatable({ source = source:part(), rows = block.rows, options = options,
      numeric = block.numeric, width = #block.usual, labelled = blocks.is_labelled(block.usual),
      alone = #found == 1 }, Layout)
    local named
    for i = 1, block.start do named = options.headers[self.rows[i].line] and i or named end
    local first, last = self:find_data((named or 0) + 1, block.start)
    local detect = not named and options.header ~= false
    if named then header.take(self, named, first) end
    if detect then header.find(self, first, layouts[b - 1]) end
    self:account(first, last)
    if detect then self:refuse_labels() end
    layouts[b] = self
  end
  return layouts
end

return { find = find }
