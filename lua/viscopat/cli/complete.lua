-- Completion at the prompt: of variables, of fields and methods, and of the keys inside braces.
local check = require "viscopat.check"
local definitions = require "viscopat.cli.definitions"
local scope = require "viscopat.cli.scope"

---@param object any
---@param key string
---@return any nil if there is none, which for viscopat's objects is an error
local function field(object, key)
  local found, value = pcall(function() return object[key] end)
  return found and value or nil
end

---@param path string such as "vp.plot"
---@return any
local function value_at(path)
  local value = scope.get(path:match("^[%w_]*"))
  for key in path:gmatch("[.:]([%w_]+)") do value = field(value, key) end
  return value
end

local BY_NAME = "^table<string, (.*)>$"

---The type of the table that the innermost open brace begins.
---@param code string without its strings and closed brackets
---@return string?
local function type_at(code)
  local before = code:match("^(.*){[^{(]*$")
  if not before then return nil end
  local outer, key = before:match("^(.-)([%w_]+)%s*=%s*$")
  if key then
    local kind = type_at(outer) or ""
    local entry = definitions.entry({ entries = definitions.keys(kind), parents = {} }, key)
    return kind:match(BY_NAME) or entry and entry.type
  end
  local callee, earlier = before:match("([%w_.:]+)%s*%(([^({]*)$")
  if not earlier or earlier:find("[^,%s]%s*$") then
    callee, earlier = before:match("([%w_.:]+)%s*$"), ""
  end
  local owner, name = (callee or ""):match("^(.+)[.:]([%w_]+)$")
  local entry = owner and definitions.entry(definitions.class_of(value_at(owner)), name)
  local parameter = entry and (entry.parameters or {})[select(2, earlier:gsub(",", "")) + 1]
  return parameter and parameter.type
end

---@param code string what stands before the word
---@return string[]
local function names_after(code)
  local names, path = {}, code:match("([%a_][%w_.]*)[.:]$")
  if path and not path:find("%.%.", 1) and not path:find("%.$") then
    local value = value_at(path)
    if check.kind(value) == "table" then names = check.keys(value) end
    for _, entry in ipairs(definitions.entries(definitions.class_of(value))) do
      if (entry.is_method or false) == (code:sub(-1) == ":") then names[#names + 1] = entry.name end
    end
    return names
  end
  if code:find("[{,]%s*$") then
    local kind = type_at(code) or ""
    if kind:find(BY_NAME) then return names end -- the keys are the user's own
    for i, entry in ipairs(definitions.keys(kind)) do names[i] = entry.name end
  end
  if names[1] or code:find("[^.][.:]$") then return names end
  return check.keys(scope.all())
end

---@param text string the statement up to the cursor
---@return string[] words what its last word may become, sorted
return function(text)
  local code, word = text:gsub('%b""', "_"):gsub("%b''", "_"):gsub("%-%-[^\n]*\n", "\n")
    :gsub("%b{}", " _"):gsub("%b()", " _"):match("^(.-)([%w_]*)$")
  if code:find("[\"']") or code:find("%-%-") then return {} end
  local fitting = {}
  for _, name in ipairs(names_after(code)) do
    if name:sub(1, #word) == word and name:find("^[%a_][%w_]*$") then fitting[name] = true end
  end
  return check.keys(fitting)
end
