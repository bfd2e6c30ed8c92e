-- help and help(thing) at the prompt. Every word about the module is from the editor definitions.
local check = require "viscopat.check"
local definitions = require "viscopat.cli.definitions"
local scope = require "viscopat.cli.scope"

local classes, WIDTH, DEEPEST = definitions.classes, 80, 2

local INTRODUCTION = [[
Type Lua, and the value of each expression is printed. Tab completes a name.

  help(vp)         a list of the module's functions
  help(vp.tissue)  what a function takes and returns
  help(sim)        what can be done with an object that you have made
  help(sim.run)    one of its methods, which is called as sim:run(...)
  exit             leave; Ctrl-C stops a statement

Named arguments go in braces:

  local model = vp.model{ law = vp.maxwell{ E = 1, eta = 1 }, tau = 0.2 }
  model:stability()

For a whole script to start from, leave the prompt and run `viscopat new`.
]]

---Prints words after a label, and indents the lines that follow as far as the label reaches.
---@param label string
---@param text string
local function paragraph(label, text)
  local line, indent = label, (" "):rep(math.min(utf8.len(label), WIDTH // 3))
  for word in text:gmatch("%S+") do
    if utf8.len(line .. word) > WIDTH and line ~= label then
      print((line:gsub(" $", "")))
      line = indent
    end
    line = line .. word .. " "
  end
  print((line:gsub("%s+$", "")))
end

---Prints entries in two columns, with the keys of their tables below them.
---@param entries Entry[]
---@param depth integer
---@param types table<string, boolean> gathers the words of the types shown
local function list(entries, depth, types)
  local width = 0
  for _, entry in ipairs(entries) do width = math.max(width, #entry.name) end
  for _, entry in ipairs(entries) do
    local keys = depth <= DEEPEST and definitions.keys(entry.type) or {}
    local kind = entry.type or ""
    if keys[1] and (classes[kind] or kind:find("^%b{}$")) then kind = "table" end
    for word in kind:gmatch("[%w_]+") do types[word] = true end
    kind = kind == "" and "" or ("[%s%s] "):format(kind, entry.optional and ", optional" or "")
    paragraph(("  "):rep(depth) .. entry.name .. (" "):rep(width - #entry.name +
      math.min(width, 1) * 2), kind .. entry.text)
    list(keys, depth + 1, types)
  end
end

---Explains the short names of types that a page has used.
---@param types table<string, boolean>
local function footnotes(types)
  local separator = "\n"
  for _, name in ipairs(check.keys(types)) do
    local alias = definitions.aliases[name]
    if alias then
      io.write(separator)
      paragraph(name .. " is ", ("%s. %s"):format(alias.type, alias.text))
      separator = ""
    end
  end
end

---@param class Class
---@return string how its members are written
local function prefix_of(class)
  if class == classes.viscopat then return "vp" end
  for _, entry in ipairs(classes.viscopat.entries) do
    if entry.type == class.name then return "vp." .. entry.name end
  end
  return class.name:lower()
end

---@param class Class
---@param entry Entry
local function show_function(class, entry)
  local names, types = {}, {}
  for i, parameter in ipairs(entry.parameters) do names[i] = parameter.name end
  for _, form in ipairs{ table.concat(names, ", "), table.unpack(entry.overloads or {}) } do
    print(("%s%s%s(%s)"):format(prefix_of(class), entry.is_method and ":" or ".", entry.name, form))
  end
  paragraph("  ", entry.text)
  for _, part in ipairs{ { "Takes", entry.parameters }, { "Returns", entry.results } } do
    if part[2][1] then print("\n" .. part[1]) end
    list(part[2], 1, types)
  end
  footnotes(types)
end

---@param class Class
local function show_class(class)
  local rows, types, prefix = {}, {}, prefix_of(class)
  if class.text ~= "" then paragraph("", class.text) end
  for i, entry in ipairs(definitions.entries(class)) do
    local inner = prefix == "vp" and classes[entry.type]
    rows[i] = not (entry.parameters or inner) and entry or {
      name = prefix .. (entry.is_method and ":" or ".") .. entry.name,
      text = inner and inner.text or entry.text }
  end
  list(rows, 1, types)
  footnotes(types)
end

---The definition of a function, of the module or of an object that a variable holds.
---@param wanted function
---@return Class? class
---@return Entry? entry
local function owner_of(wanted)
  local vp = require "viscopat"
  for _, holders in ipairs{ { vp }, vp, scope.all() } do
    for _, object in pairs(holders) do
      local class = definitions.class_of(object)
      for _, entry in ipairs(definitions.entries(class)) do
        local found, value = pcall(function() return object[entry.name] end)
        if found and value == wanted and entry.parameters then return class, entry end
      end
    end
  end
end

---@param text string such as "vp.plot.fields", "maxwell", "sim:run" or "Stability"
---@return Class? class
---@return Entry? entry
local function named(text)
  local first = text:match("^[%w_]*")
  local class = definitions.class_of(scope.get(first))
  if not class and definitions.entry(classes.viscopat, first) and not text:find(":") then
    class, text = classes.viscopat, "." .. text
  end
  class = class or classes[first] or classes[first:gsub("^%l", string.upper)]
  for name in text:gmatch("[.:]([%w_]+)") do
    local entry, known = definitions.entry(class, name), {}
    for i, each in ipairs(definitions.entries(class)) do known[i] = each.name end
    if not entry then
      check.fail("help: there is no `%s`%s", name, check.suggestion(name, known))
    end
    if entry.parameters then return class, entry end
    class = classes[entry.type]
  end
  return class
end

---@param ... any a function or an object of viscopat, or its name; nothing for the introduction
return function(...)
  local topic, class, entry = ..., nil, nil
  if select("#", ...) == 0 then
    io.write(INTRODUCTION)
    return
  elseif type(topic) == "string" then
    class, entry = named(topic)
  elseif type(topic) == "function" then
    class, entry = owner_of(topic)
  elseif topic == nil then
    check.fail("help: that name does not exist; help(vp) lists the module's")
  else
    class = definitions.class_of(topic)
  end
  if entry then return show_function(class, entry) end
  if class then return show_class(class) end
  check.fail("help knows viscopat's own functions and objects, and nothing about %s%s",
    check.show(topic), check.suggestion(topic, check.keys(require "viscopat")))
end
