-- Writes tables as CSV (RFC 4180), with exact numbers and with text that stays text.
local check = require "viscopat.check"

local csv = {}

---@class CsvStyle
---@field delimiter string
---@field decimal string
---@field mark_text boolean? quote all text, and mark the file as UTF-8 if it is not ASCII

---@type CsvStyle
local PLAIN = { delimiter = ",", decimal = "." }

---@param value number|string|boolean|nil
---@param style CsvStyle
---@return string
local function cell(value, style)
  if value == nil then return "" end
  if math.type(value) == "float" then
    local number = check.exact(value):gsub("%.", style.decimal)
    return number:find(style.delimiter, 1, true) and '"' .. number .. '"' or number
  end
  if type(value) ~= "string" then return tostring(value) end
  -- A spreadsheet would run such a cell as a formula.
  local formula = value:find("^%s*[=+%-@]") or value:find("^[\t\r]")
  if formula and (style.mark_text or not tonumber(value)) then value = "'" .. value end
  if style.mark_text or value == "" or value:find('[",;\t\r\n]') or value:find("^[ #]")
    or value:find(" $") then
    return '"' .. value:gsub('"', '""') .. '"'
  end
  return value
end

local writable = check.optional(check.is("number", "string", "boolean"))

---@param names string[]
---@param rows any[][] lists or arrays; nil leaves a cell empty
---@param style? CsvStyle
---@return string
function csv.text(names, rows, style)
  style = style or PLAIN
  local lines, cells = {}, {}
  for i = 0, #rows do
    local row = rows[i] or names
    for j = 1, #names do cells[j] = cell(writable(row[j], "a CSV cell"), style) end
    lines[i + 1] = table.concat(cells, style.delimiter) .. "\n"
  end
  local text = table.concat(lines)
  -- Without the byte-order mark, Excel reads τ and µ in the system's code page.
  return style.mark_text and text:find("[\x80-\xff]") and "\u{feff}" .. text or text
end

---Writes a header and rows to `path`, replacing what is there.
---@param path string
---@param names string[]
---@param rows any[][]
---@param style? CsvStyle
function csv.write(path, names, rows, style)
  local text = csv.text(names, rows, style)
  local file <close>, problem = io.open(path, "wb")
  if not file then check.fail("cannot write %s", problem) end
  local written
  written, problem = file:write(text)
  if written then written, problem = file:flush() end
  if not written then check.fail("cannot write %s: %s", path, problem) end
end

return csv
