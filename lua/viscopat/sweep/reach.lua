-- What a script's function can reach: its upvalues, the globals that it names, and so on from them.
local check = require "viscopat.check"
local code = require "viscopat.sweep.code"

local reach = {}

local STANDARD = { "math", "string", "table", "io", "os", "utf8", "coroutine", "debug", "package" }
local UNCHANGING = { law = true, model = true, noise = true }

---Whether the script, or a module of its own, defined this function.
---@param value any
---@return boolean
function reach.is_script_function(value)
  if type(value) ~= "function" then return false end
  local info = debug.getinfo(value, "S")
  return info.what ~= "C" and not info.source:find("^=viscopat[./]")
end

---The tables and functions of Lua's libraries and of the module, with their names.
---@return table<any, string>
function reach.library()
  local names = {}
  ---@param holder table
  ---@param prefix string
  local function add_functions(holder, prefix)
    for _, key in ipairs(check.keys(holder)) do
      local value = rawget(holder, key)
      if type(value) == "function" and not reach.is_script_function(value) then
        names[value] = names[value] or prefix .. key
      end
    end
  end
  local vp = package.loaded.viscopat or {}
  local tables = { vp = vp, ["vp.plot"] = rawget(vp, "plot") }
  for _, name in ipairs(STANDARD) do tables[name] = package.loaded[name] end
  for _, name in ipairs(check.keys(tables)) do
    names[tables[name]] = name
    add_functions(tables[name], name .. ".")
  end
  for _, name in ipairs(check.keys(package.loaded)) do
    local module = package.loaded[name]
    if name:find("^viscopat%.") and type(module) == "table" then
      names[module] = name
      add_functions(module, name .. ".")
    end
  end
  for name in ([[assert collectgarbage dofile error getmetatable ipairs load loadfile next pairs
    pcall print rawequal rawget rawlen rawset require select setmetatable tonumber tostring type
    warn xpcall]]):gmatch("%S+") do
    local value = rawget(_G, name)
    if value and not reach.is_script_function(value) then names[value] = name end
  end
  return names
end

---@alias Category
---| "plain" # nil, a boolean, a number or a string
---| "library" # see reach.library
---| "function" # of the script's
---| "table"
---| "array"
---| "unchanging" # a law, a model or noise
---| "opaque" # with state that cannot be seen: a simulation, a file, a coroutine

---@param value any
---@param library table<any, string>
---@return Category
function reach.category(value, library)
  local form = type(value)
  if form == "nil" or form == "boolean" or form == "number" or form == "string" then
    return "plain"
  end
  if library[value] then return "library" end
  if reach.is_script_function(value) then return "function" end
  local kind = check.kind(value)
  if kind == "table" or kind == "array" then return kind end
  return UNCHANGING[kind] and "unchanging" or "opaque"
end

---The keys of `value` that a function uses, or nil if it can get at all of it.
---@param value any
---@param use table<string, true>|true|nil
---@return string[]?
local function keys_used(value, use)
  if use == true or check.kind(value) ~= "table" then return nil end
  local keys = check.keys(use or {})
  for _, key in ipairs(keys) do
    -- A metamethod would be handed the whole table.
    if rawget(value, key) == nil and debug.getmetatable(value) then return nil end
  end
  return keys
end

---A script function's upvalues, in order.
---@param f function
---@return { name: string, value: any, keys: string[]? }[]
---@return integer digest of its code
function reach.upvalues(f)
  local uses, digest = code.inspect(f)
  local upvalues = {}
  for i = 1, debug.getinfo(f, "u").nups do
    local name, value = debug.getupvalue(f, i)
    upvalues[i] = { name = name, value = value, keys = keys_used(value, uses[i]) }
  end
  return upvalues, digest
end

---Whether calling a function could leave a trace in the script's variables or open files.
---@param f function
---@return boolean
function reach.can_gather(f)
  local library, values, seen = reach.library(), { f }, {}
  for _, value in ipairs(values) do
    local category = reach.category(value, library)
    if category == "table" or category == "array" or category == "opaque" then return true end
    if category == "function" and not seen[value] then
      seen[value] = true
      if code.assigns(value) then return true end
      for _, upvalue in ipairs((reach.upvalues(value))) do
        if not upvalue.keys then values[#values + 1] = upvalue.value end
        for _, key in ipairs(upvalue.keys or {}) do
          values[#values + 1] = rawget(upvalue.value, key)
        end
      end
    end
  end
  return false
end

---What a member of the library leads on to, by name: functions that the script added to a
---library's table, the modules that `require` returns, the globals that loaded code sees.
---@param value any
---@param library table<any, string>
---@return table<string, any>
function reach.through_library(value, library)
  local name, found = library[value], {}
  if name == "load" or name == "loadfile" or name == "dofile" then return { _G = _G } end
  if name == "require" or name == "package" then
    for key, module in pairs(package.loaded) do
      local own = library[module] or module == _G or tostring(key):find("^viscopat%.")
      if not own then found[tostring(key)] = module end
    end
  elseif type(value) == "table" then
    for key, member in next, value do
      if reach.is_script_function(member) then found[name .. "." .. tostring(key)] = member end
    end
  end
  return found
end

---What a law, a model or noise was made from, as ordinary values.
---@param object any
---@return table
function reach.definition(object)
  local kind = check.kind(object)
  local description = require "viscopat.model.description"
  if kind == "law" and require("viscopat.law.build").varying(object)[1] then
    return description.of_law(object)
  elseif kind == "law" then
    return { coefficients = object:coefficients(), in_2D = object:coefficients{ dim = 2 } }
  end
  if kind == "noise" then return require("viscopat.simulation.source").of(object).options end
  local data = description.of(object)
  if data.fields then return data end
  local definition = object:parameters()
  for line in tostring(object):gmatch("[^\n]+") do
    local name, expression = line:match("^%s*(%a+) = (.*)")
    if type(definition[name]) == "function" then definition[name] = expression end
  end
  return definition
end

return reach
