-- A data file as lines of UTF-8, with the errors and notes that refer to it.
local check = require "viscopat.check"
local encoding = require "viscopat.core.encoding"

local MOST_BYTES, MOST_LINES, LONGEST_LINE = 32 << 20, 1000000, 100000
local CHUNK = 1 << 15

---@class Source
---@field path string
---@field caller string the function that errors name
---@field lines string[]
---@field encoding string
---@field notes string[] whatever was skipped, filled in or assumed
local Source = {}
Source.__index = Source

---@param line integer?
---@param format string
---@param ... any
function Source:fail(line, format, ...)
  check.fail("%s: %s%s: %s", self.caller, self.path, line and ", line " .. line or "",
    format:format(...))
end

---@param format string
---@param ... any
function Source:note(format, ...)
  table.insert(self.notes, format:format(...))
end

---Notes something about some lines, if there are any.
---@param lines integer[] in rising order
---@param text string
function Source:note_lines(lines, text)
  local spans, i = {}, 1
  while lines[i] and #spans < 5 do
    local first = lines[i]
    while lines[i + 1] == lines[i] + 1 do i = i + 1 end
    spans[#spans + 1] = first == lines[i] and first or first .. "-" .. lines[i]
    i = i + 1
  end
  if #lines == 0 then return end
  self:note("line%s %s%s: %s", #lines > 1 and "s" or "", table.concat(spans, ", "),
    lines[i] and (" and %d more"):format(#lines - i + 1) or "", text)
end

---The same file, with a list of notes of its own for one of its tables.
---@return Source
function Source:part()
  return setmetatable({ notes = table.move(self.notes, 1, #self.notes, 1, {}) }, { __index = self })
end

---@return string
function Source:read_bytes()
  local file <close>, problem = io.open(self.path, "rb")
  if not file then self:fail(nil, "cannot be opened: %s", problem:match(".*: (.*)") or problem) end
  local chunks = {}
  repeat
    local chunk, fault = file:read(CHUNK)
    if fault then self:fail(nil, "cannot be read: %s", fault) end
    chunks[#chunks + 1] = chunk
    if #chunks * CHUNK > MOST_BYTES then
      self:fail(nil, "is larger than the limit of %d MiB; export fewer rows", MOST_BYTES >> 20)
    end
  until not chunk
  if #chunks == 0 then self:fail(nil, "is empty") end
  return table.concat(chunks)
end

local SIGNATURES = {
  { "^\xff\xfe\0\0", "UTF-32LE" }, { "^\0\0\xfe\xff", "UTF-32BE" }, { "^\xff\xfe", "UTF-16LE" },
  { "^\xfe\xff", "UTF-16BE" }, { "^\xef\xbb\xbf", "UTF-8" },
}

---Without a byte-order mark, UTF-16 shows by the zero in the upper half of each digit.
---@param bytes string
---@return string?
local function unmarked_utf16(bytes)
  local zeros, size = { [0] = 0, 0 }, math.min(#bytes, 4096)
  for position in bytes:sub(1, size):gmatch("()\0") do
    zeros[position % 2] = zeros[position % 2] + 1
  end
  if zeros[0] > size / 4 and zeros[1] < size / 16 then return "UTF-16LE" end
  if zeros[1] > size / 4 and zeros[0] < size / 16 then return "UTF-16BE" end
  return nil
end

---@param bytes string
---@return string
function Source:detect_encoding(bytes)
  if bytes:find("^PK\3\4") or bytes:find("^\xd0\xcf\x11\xe0") then
    self:fail(nil, "is a workbook, not text; save its sheet as CSV")
  end
  for _, signature in ipairs(SIGNATURES) do
    if bytes:find(signature[1]) then return signature[2] end
  end
  local name = unmarked_utf16(bytes) or utf8.len(bytes) and "UTF-8"
  if name then return name end
  self:note("not Unicode, so read as Windows-1252; if names or units look wrong, give the code "
    .. 'page, as in encoding = "windows-1250"')
  return "windows-1252"
end

---@param bytes string
---@return string
function Source:decode(bytes)
  local text, whole = encoding.decode(bytes, self.encoding)
  if not text then
    check.reject(self.encoding, self.caller .. ": encoding", "one that iconv knows")
  end
  text = text:gsub("^\u{feff}", ""):gsub("\r\r?\n?", { ["\r\r"] = "\n\n", ["\r"] = "\n",
    ["\r\n"] = "\n", ["\r\r\n"] = "\n" })
  local zero = text:find("\0", 1, true)
  if zero or not whole then
    local line = select(2, text:sub(1, zero or -1):gsub("\n", "")) + 1
    self:fail(line, "this is not %s text; if the file is text, give its encoding, as in "
      .. 'encoding = "shift_jis"', self.encoding)
  end
  return (text:gsub("\26$", "")) -- DOS's end-of-file mark
end

---@param text string
function Source:split(text)
  for line in text:gmatch("[^\n]*") do
    local number = #self.lines + 1
    if number > MOST_LINES + 1 then
      self:fail(nil, "has more than the limit of %d lines", MOST_LINES)
    end
    if #line > LONGEST_LINE then
      self:fail(number, "is longer than the limit of %d bytes", LONGEST_LINE)
    end
    self.lines[number] = line
  end
end

---@param path string
---@param given_encoding string?
---@param caller string
---@return Source
local function open(path, given_encoding, caller)
  local self = setmetatable({ path = path, caller = caller, lines = {}, notes = {} }, Source)
  local bytes = self:read_bytes()
  self.encoding = given_encoding or self:detect_encoding(bytes)
  -- Spreadsheets pad and group digits with spaces that do not break, and typeset the minus.
  self:split((self:decode(bytes):gsub("\u{a0}", " "):gsub("\u{202f}", " "):gsub("\u{2212}", "-")))
  return self
end

return { open = open }
