-- What the editor definitions in scripts/editor say, for the prompt's help and completion.
local check = require "viscopat.check"
local files = require "viscopat.core.files"

---A function, field, parameter, result or alias.
---@class Entry
---@field name string
---@field type? string
---@field text string
---@field optional? boolean
---@field parameters? Entry[] of a function
---@field results? Entry[]
---@field overloads? string[] its other lists of parameters, such as "model, name"
---@field is_method? boolean

---@class Class
---@field name string without "viscopat."
---@field text string
---@field parents string[]
---@field entries Entry[]

---@type table<string, Class>, table<string, Entry>
local classes, aliases = {}, {}
local definitions = { classes = classes, aliases = aliases }

---Splits a type, which may hold spaces, from the words after it.
---@param text string
---@return string type
---@return string rest
local function split_type(text)
  local at = 1
  while at <= #text do
    local group = text:match("^%b()", at) or text:match("^%b{}", at) or text:match("^%b<>", at) or
      text:match("^%b[]", at) or text:match('^%b""', at) or text:match("^%s*[:|]%s*", at) or
      text:match("^%S", at)
    if not group then break end
    at = at + #group
  end
  return text:sub(1, at - 1):gsub("viscopat%.", ""), text:match("^[%s#]*(.*)", at)
end

---@param text string "name? type words"
---@return Entry
local function named(text)
  local name, optional, rest = text:match("^([^%s?]+)(%??)%s*(.*)")
  local kind, words = split_type(rest or "")
  return { name = name, optional = optional == "?", type = kind, text = words }
end

---@param text string a file of definitions
local function read(text)
  local owners, class, entry = {}, nil, { parameters = {}, results = {}, text = "" }
  for line in text:gmatch("[^\n]*") do
    local tag, rest = line:match("^%-%-%-@(%a+)%s+(.*)")
    local owner, separator, name = line:gsub("^function ", ""):match("^([%w_]+)([.:])([%w_.]+)")
    if tag == "class" then
      name = rest:gsub("viscopat%.", ""):match("[%w_]+")
      class = classes[name] or { name = name, text = entry.text, parents = {}, entries = {} }
      classes[name] = class
      for parent in rest:gsub("viscopat%.", ""):gmatch("[:,]%s*([%w_]+)") do
        table.insert(class.parents, parent)
      end
    elseif tag == "alias" then
      local alias = named((rest:gsub("^viscopat%.", "")))
      aliases[alias.name], alias.text, entry.text = alias, entry.text, ""
    elseif tag == "field" and class then
      table.insert(class.entries, named(rest))
    elseif tag == "param" then
      table.insert(entry.parameters, named(rest))
    elseif tag == "return" then
      local kind, words = split_type(rest)
      table.insert(entry.results, { name = words:match("^%S*"), type = kind,
        text = words:match("^%S*%s*(.*)") })
    elseif tag == "overload" then
      entry.overloads = entry.overloads or {}
      local list = rest:match("%b()"):sub(2, -2):gsub("%b()", ""):gsub("%b{}", ""):gsub("%b<>", "")
      table.insert(entry.overloads, (list:gsub("%??:[^,]*", "")))
    elseif tag == "type" then
      entry.type, entry.parameters = split_type(rest), nil
    elseif line:find("^%-%-%-[^@|]") then
      entry.text = (entry.text .. " " .. line:sub(4)):match("^%s*(.*)")
    elseif not line:find("^%-%-") then
      owners[line:match("^local ([%w_]+)") or ""] = class
      if owners[owner] then
        entry.name, entry.is_method = name, separator == ":"
        table.insert(owners[owner].entries, entry)
      end
      entry = { parameters = {}, results = {}, text = "" }
    end
  end
end

for _, path in ipairs(check.keys(files.texts)) do
  if path:find("^scripts/editor/") then read(files.texts[path]) end
end

---The entries of a class, and of those that it extends.
---@param class? Class
---@return Entry[]
function definitions.entries(class)
  if not class then return {} end
  local all = table.move(class.entries, 1, #class.entries, 1, {})
  for _, parent in ipairs(class.parents) do
    local inherited = definitions.entries(classes[parent])
    table.move(inherited, 1, #inherited, #all + 1, all)
  end
  return all
end

---@param class? Class
---@param name string
---@return Entry?
function definitions.entry(class, name)
  for _, entry in ipairs(definitions.entries(class)) do
    if entry.name == name then return entry end
  end
end

---The keys of the table of options that a type stands for, or includes.
---@param kind? string
---@return Entry[]
function definitions.keys(kind)
  local keys = {}
  for pair in (kind or ""):gsub("^{%s*(.-)%s*}$", "%1,"):gmatch(" *([%w_]+%??:.-),%f[%s\0]") do
    if kind:find("^{") then keys[#keys + 1] = named((pair:gsub(":", "", 1))) end
  end
  for word in (kind or ""):gsub("%b()", ""):gsub("%b{}", ""):gmatch("[%w_]+") do
    local entries = definitions.entries(classes[word])
    local is_object = false
    for _, entry in ipairs(entries) do is_object = is_object or entry.parameters ~= nil end
    if not keys[1] and not is_object then keys = entries end
  end
  return keys
end

---The class of the module, of a table in it, or of one of its objects.
---@param value any
---@return Class?
function definitions.class_of(value)
  local vp, kind = require "viscopat", check.kind(value)
  if rawequal(value, vp) then return classes.viscopat end
  for _, entry in ipairs(classes.viscopat.entries) do
    if entry.type and rawequal(vp[entry.name], value) then return classes[entry.type] end
  end
  if kind == type(value) then return nil end
  -- A "saved run" is a Run, and a "table of data" a Table.
  local words = kind:gsub("%f[%a]%l", string.upper)
  return classes[words:gsub(" ", "")] or classes[words:match("%a+$")] or classes[words:match("%a+")]
end

return definitions
