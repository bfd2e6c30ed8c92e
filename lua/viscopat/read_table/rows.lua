-- Finds what separates a file's cells, and splits its lines into rows.
local cell = require "viscopat.read_table.cell"

local rows = {}

---The cells of one line, or of several if a quoted cell holds line ends.
---@class Row
---@field [integer] string
---@field line integer
---@field comment boolean?

local MOST_CELLS, MOST_QUOTED_LINES, SAMPLE = 5000000, 20, 300

---The text of a quoted cell that starts at `position`, and the position after it; nothing if the
---quote does not close at the end of a cell, for then it is an ordinary character.
---@param line string
---@param position integer
---@param delimiter string
---@return string?
---@return integer|boolean|nil after true if the line ends inside the quotes
local function quoted(line, position, delimiter)
  local quote, from = line:sub(position, position), position + 1
  while true do
    local close = line:find(quote, from, true)
    if not close then return nil, quote == '"' end
    if line:sub(close + 1, close + 1) ~= quote then
      local after = delimiter == " " and close + 1 or line:match("^ *()", close + 1)
      local following = line:sub(after, after):gsub("\t", delimiter == " " and " " or "\t")
      if following ~= "" and following ~= delimiter then return nil end
      return (line:sub(position + 1, close - 1):gsub(quote .. quote, quote)), after
    end
    from = close + 2
  end
end

---@param line string
---@param delimiter string " " stands for any run of spaces and tabs
---@return string[] cells
---@return boolean open whether the line ends inside quotes
function rows.split(line, delimiter)
  local spaced = delimiter == " "
  local lead = spaced and "^[ \t]*()" or "^ *()"
  local body = spaced and "^([^ \t]*)()" or "^([^%" .. delimiter .. "]*)()"
  local cells, position, open = {}, 1, false
  repeat
    position = line:match(lead, position)
    if spaced and position > #line then break end
    local text, after
    if line:find("^[\"']", position) then text, after = quoted(line, position, delimiter) end
    open = open or after == true
    if not text then text, after = line:match(body, position) end
    cells[#cells + 1] = text:find("%s") and cell.trim(text) or text
    position = after + 1
  until after > #line
  return cells, open
end

---The digits of a line that fall in numbers when it is split this way. Spaces get no credit for a
---line in which they would leave another delimiter unexplained.
---@param line string
---@param delimiter string
---@return integer
---@return boolean? worded whether there is text among the numbers
local function digits_explained(line, delimiter)
  local cells, digits, worded = rows.split(line, delimiter), 0, false
  if delimiter ~= " " and #cells < 2 then return 0 end
  for _, text in ipairs(cells) do
    local kind = cell.kind(text)
    worded = worded or kind == "text"
    if kind == "number" then
      digits = digits + select(2, text:gsub("%d", ""))
    elseif delimiter == " " and (text:find("[,;|]") or line:find("\t") and kind == "text") then
      return 0
    end
  end
  return digits, worded
end

---The delimiter that leaves the most digits in numbers; of equals, the first listed. Spaces also
---find numbers in prose, such as "Step 2", which must not tip the balance.
---@param lines string[]
---@param decimal string?
---@return string
function rows.find_delimiter(lines, decimal)
  local best, most, written = " ", 0, {}
  for _, line in ipairs(lines) do written[#written + 1] = line:find("%d") and line or nil end
  local stride = #written // SAMPLE + 1
  local order = decimal == "," and { "\t", ";", "|", " ", "," } or { "\t", ";", "|", ",", " " }
  for _, delimiter in ipairs(order) do
    local digits, in_prose = 0, 0
    for i = 1, #written, stride do
      local count, worded = digits_explained(written[i], delimiter)
      digits, in_prose = digits + count, in_prose + (worded and delimiter == " " and count or 0)
    end
    if in_prose <= most then digits = digits - in_prose end
    if digits > most then best, most = delimiter, digits end
  end
  return best
end

---Splits the line `first`, with those that follow if a quoted cell runs on into them.
---@param source Source
---@param first integer
---@param delimiter string
---@return string[] cells
---@return integer last
local function split_record(source, first, delimiter)
  local cells, open = rows.split(source.lines[first], delimiter)
  for last = first + 1, open and math.min(first + MOST_QUOTED_LINES, #source.lines) or 0 do
    if source.lines[last]:gsub('""', ""):find('"') then
      local joined, unclosed = rows.split(table.concat(source.lines, "\n", first, last), delimiter)
      if not unclosed then
        for _, text in ipairs(joined) do
          if text:find("\n") and text:sub(1, 1) ~= '"' then return joined, last end
        end
        break
      end
    end
  end
  return cells, first
end

---Refuses a table that would take too much memory.
---@param source Source
---@param count integer
function rows.limit_cells(source, count)
  if count > MOST_CELLS then source:fail(nil, "has more than the limit of %d cells", MOST_CELLS) end
end

---A first cell in quotes, such as "#3", is data if there are numbers beside it.
---@param row Row
---@param line string
---@return boolean?
local function is_comment(row, line)
  if not row[1]:find("^[#%%]") then return nil end
  for j = 2, line:find('^"') and #row or 0 do
    if cell.kind(row[j]) == "number" then return nil end
  end
  return cell.kind(row[1]) == "text" or row[1]:find("^#+$") ~= nil
end

---The rows that hold anything.
---@param source Source
---@param delimiter string
---@return Row[]
function rows.read(source, delimiter)
  local found, joined, count, line = {}, {}, 0, 1
  while source.lines[line] do
    local row, last = split_record(source, line, delimiter)
    count = count + #row
    rows.limit_cells(source, count)
    if last > line then joined[#joined + 1] = line end
    if table.concat(row) ~= "" then
      row.line = line
      row.comment = is_comment(row, source.lines[line])
      found[#found + 1] = row
    end
    line = last + 1
  end
  source:note_lines(joined, "a quoted cell runs on into the next line")
  return found
end

return rows
