-- Loading scripts as editors save them, and never as compiled chunks: Lua does not verify those,
-- so a damaged one could crash the process.
local with_hint = require "viscopat.cli.hints"

local source = {}

local standard_load = load

local UTF16 = { ["\255\254"] = "<I2", ["\254\255"] = ">I2" }

---@param bytes string without its byte-order mark
---@param format string for string.unpack
---@return string? text nil if it is not UTF-16 after all
local function from_utf16(bytes, format)
  if #bytes % 2 == 1 then return nil end
  local characters, high = {}, nil
  for at = 1, #bytes, 2 do
    local unit = format:unpack(bytes, at)
    local is_low = unit & 0xFC00 == 0xDC00
    if unit == 0 or is_low ~= (high ~= nil) then return nil end
    if unit & 0xFC00 == 0xD800 then
      high = unit
    else
      local code = high and 0x10000 + ((high & 0x3FF) << 10 | unit & 0x3FF) or unit
      characters[#characters + 1], high = utf8.char(code), nil
    end
  end
  return not high and table.concat(characters) or nil
end

---@param bytes string
---@return string? text
---@return string? problem
local function decode(bytes)
  local format, start = UTF16[bytes:sub(1, 2)], 3
  if not format then
    format, start = bytes:find("^[^\0]\0[^\0]\0") and "<I2" or bytes:find("^\0[^\0]\0") and ">I2", 1
  end
  local text = format and from_utf16(bytes:sub(start), format)
  if format and not text then return nil, "is not text in UTF-8 or UTF-16; save it as UTF-8" end
  return text or bytes:gsub("^\239\187\191", "", 1)
end

local FOREIGN = {
  ["\27Lua"] = "is a compiled chunk; only Lua's source text can be run",
  ["\137HDF"] = "is an HDF5 file, not a script; `viscopat info` and `viscopat plot` read those",
}

---A script's text, in UTF-8.
---@param path? string standard input if absent
---@return string? text
---@return string? problem
function source.read(path)
  local file, refusal = io.stdin, nil
  if path then file, refusal = io.open(path, "rb") end
  if not file then return nil, "cannot open " .. refusal end
  local name, rest = path or "standard input", nil
  local head, problem = file:read(4)
  if head == "\0\0\0\0" then problem = "it is not text" end
  if not problem and not FOREIGN[head] then rest, problem = file:read("a") end
  if path then file:close() end
  if FOREIGN[head] then return nil, name .. " " .. FOREIGN[head] end
  if not rest then return nil, ("cannot read %s: %s"):format(name, problem) end
  local text, fault = decode((head or "") .. rest)
  return text, not text and name .. " " .. fault or nil
end

---The comment that a script begins with, without its dashes.
---@param text string
---@return string[] lines
function source.heading(text)
  local lines = {}
  text = text:gsub("\r\n?", "\n"):gsub("^#[^\n]*", ""):gsub("^%s+", "")
  local _, block = text:match("^%-%-%[(=*)%[%s*(.-)[%s-]*%]%1%]")
  for line in (block or text):gmatch("[^\n]*") do
    line = block and line or line:match("^%-%-+ ?(.*)")
    if not line then break end
    lines[#lines + 1] = line
  end
  return lines
end

---@param text string
---@param path? string
---@param ... table the environment, if it is not the global one
---@return function? chunk
---@return string? problem
function source.compile(text, path, ...)
  -- The space keeps Lua from taking any text for a compiled chunk.
  local chunk, problem = standard_load(" " .. text:gsub("^#[^\r\n]*", "", 1),
    path and "@" .. path or "=stdin", "t", ...)
  return chunk, problem and with_hint(problem, text)
end

---@param path? string
---@param _? string the mode, which is always text
---@param ... table
---@return function? chunk
---@return string? problem
local function load_file(path, _, ...)
  local text, problem = source.read(path)
  if not text then return nil, problem end
  return source.compile(text, path, ...)
end

---@param name string
---@return function|string loader or where it was looked for
---@return string? path
local function search(name)
  local path, tried = package.searchpath(name, package.path)
  if not path then return tried end
  local chunk, problem = load_file(path)
  if not chunk then error(problem, 0) end
  return chunk, path
end

---Makes load, loadfile, dofile and require read files as the program reads its script.
function source.install()
  _G.loadfile, package.searchers[2] = load_file, search

  ---@param chunk string|function
  ---@param name? string
  ---@param mode? string
  ---@param ... table
  ---@return function? chunk
  ---@return string? problem
  function _G.load(chunk, name, mode, ...)
    return standard_load(chunk, name, mode and mode:gsub("b", "") or "t", ...)
  end

  ---@param path? string
  ---@return any ...
  function _G.dofile(path)
    local chunk, problem = load_file(path)
    if not chunk then error(problem, 2) end
    return chunk()
  end
end

return source
