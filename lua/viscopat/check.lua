-- Checks what scripts pass in, and words the errors.
--
-- A rule is a function(value, name) that returns the value to use, or raises an error about `name`.
local check = {}

---@alias Rule fun(value: any, name: string): any

---Raises an error at the innermost line that is not viscopat's own.
---@param format string
---@param ... any
function check.fail(format, ...)
  local message = format:format(...)
  for level = 2, math.maxinteger do
    local frame = debug.getinfo(level, "Sl")
    if not frame then break end
    if frame.currentline > 0 and not frame.source:find("^=viscopat[./]") then
      local file = frame.source:match("^@(.*)") or frame.short_src
      error(("%s:%d: %s"):format(file, frame.currentline, message), 0)
    end
  end
  error(message, 0)
end

---What a value is: "array", "law", "model" and so on for viscopat's objects, else its Lua type.
---An object's `__metatable` is "viscopat.KIND".
---@param value any
---@return string
function check.kind(value)
  local tag = getmetatable(value)
  return type(tag) == "string" and tag:match("^viscopat%.(.+)") or type(value)
end

---The shortest text that reads back as the same number.
---@param x number
---@return string
function check.exact(x)
  if x ~= x then return "NaN" end
  for digits = 15, 16 do
    local text = ("%." .. digits .. "g"):format(x)
    if tonumber(text) == x then return text end
  end
  return ("%.17g"):format(x)
end

---The one kind that starts with u is userdata, which takes "a".
---@param noun string
---@return string
local function with_article(noun)
  return (noun:find("^[aeio]") and "an " or "a ") .. noun
end

---A value as an error message shows it.
---@param value any
---@return string
function check.show(value)
  local kind = check.kind(value)
  if kind == "number" then return check.exact(value) end
  if kind == "string" then
    return (("%q"):format(#value > 60 and value:sub(1, 57) .. "..." or value):gsub("\\\n", "\\n"))
  end
  if kind == "nil" then return "nothing" end
  if kind == "boolean" then return tostring(value) end
  return with_article(kind)
end

---Raises "NAME must be ACCEPTED, got VALUE".
---@param value any
---@param name string
---@param accepted string
function check.reject(value, name, accepted)
  check.fail("%s must be %s, got %s", name, accepted, check.show(value))
end

---The edits that turn one word into another; swapping two neighbours is one.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local before, above = {}, {}
  for j = 0, #b do above[j] = j end
  for i = 1, #a do
    local row = { [0] = i }
    for j = 1, #b do
      local change = a:byte(i) == b:byte(j) and 0 or 1
      row[j] = math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + change)
      if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
        row[j] = math.min(row[j], before[j - 2] + 1)
      end
    end
    before, above = above, row
  end
  return above[#b]
end

---" (did you mean `lambda`?)" for the nearest of `known`, or "" if none is near.
---@param word any
---@param known string[]
---@return string
function check.suggestion(word, known)
  if type(word) ~= "string" or #word > 64 then return "" end
  local best, least = nil, math.max(2, #word // 2) + 1
  for _, candidate in ipairs(known) do
    local edits = distance(word:lower(), candidate:lower())
    if edits < least and edits < math.max(#word, #candidate) then best, least = candidate, edits end
  end
  return best and (" (did you mean `%s`?)"):format(best) or ""
end

---A table's string keys, sorted.
---@param t table
---@return string[]
function check.keys(t)
  local keys = {}
  for key in pairs(t) do
    if type(key) == "string" then keys[#keys + 1] = key end
  end
  table.sort(keys)
  return keys
end

---Raises an error about a key that is not among `known`.
---@param key any
---@param name string
---@param known string[]
function check.unknown(key, name, known)
  local accepted = #known > 0 and table.concat(known, ", ") or "none"
  if type(key) ~= "string" then
    check.fail("%s: a value has no name; write name = value (the keys are: %s)", name, accepted)
  end
  check.fail("%s: unknown key `%s`%s; the keys are: %s", name, key, check.suggestion(key, known),
    accepted)
end

---@alias Range { min: number?, max: number?, above: number?, below: number? }

---@param noun string
---@param range Range
---@return fun(x: number): boolean inside
---@return string description
local function bounds(noun, range)
  local parts = {}
  for _, bound in ipairs{ { "min", ">=" }, { "above", ">" }, { "max", "<=" }, { "below", "<" } } do
    local limit = range[bound[1]]
    if limit then parts[#parts + 1] = (" %s %s"):format(bound[2], check.exact(limit)) end
  end
  local min, max = range.min or -math.huge, range.max or math.huge
  local above, below = range.above or -math.huge, range.below or math.huge
  return function(x) return x >= min and x <= max and x > above and x < below end,
    noun .. table.concat(parts, " and")
end

---A finite number.
---@param range? Range
---@return Rule
function check.number(range)
  local inside, accepted = bounds("a finite number", range or {})
  return function(value, name)
    if type(value) ~= "number" or not inside(value) then check.reject(value, name, accepted) end
    return value
  end
end

---A whole number, returned as a Lua integer.
---@param range? Range
---@return Rule
function check.integer(range)
  local inside, accepted = bounds("a whole number", range or {})
  return function(value, name)
    local whole = type(value) == "number" and math.tointeger(value)
    if not whole or not inside(whole) then check.reject(value, name, accepted) end
    return whole
  end
end

---A value of one of these kinds (see check.kind).
---@param ... string
---@return Rule
function check.is(...)
  local wanted, names = {}, {}
  for i, kind in ipairs{ ... } do wanted[kind], names[i] = true, with_article(kind) end
  return function(value, name)
    if not wanted[check.kind(value)] then check.reject(value, name, table.concat(names, " or ")) end
    return value
  end
end

---One of these words.
---@param ... string
---@return Rule
function check.one_of(...)
  local words = { ... }
  return function(value, name)
    for _, word in ipairs(words) do
      if value == word then return value end
    end
    check.fail('%s must be one of "%s", got %s%s', name, table.concat(words, '", "'),
      check.show(value), check.suggestion(value, words))
  end
end

---A file's name.
---@param value any
---@param name string
---@return string
function check.path(value, name)
  if type(value) ~= "string" or value == "" or value:find("\0", 1, true) then
    check.reject(value, name, "a file name")
  end
  return value
end

---A value that may be absent.
---@param rule Rule
---@param default? any passed through the rule in its place
---@return Rule
function check.optional(rule, default)
  return function(value, name)
    if value == nil then value = default end
    if value == nil then return nil end
    return rule(value, name)
  end
end

---A Lua list without holes, or an array. Returns a new Lua list.
---@param rule Rule for each item
---@return Rule
function check.list(rule)
  return function(value, name)
    local kind = check.kind(value)
    if kind ~= "table" and kind ~= "array" then check.reject(value, name, "a list") end
    local items = {}
    for i = 1, #value do items[i] = rule(value[i], ("%s[%d]"):format(name, i)) end
    for key in pairs(kind == "table" and value or {}) do
      if math.type(key) ~= "integer" or key < 1 or key > #value then
        check.fail("%s must be a list, but it has the key %s", name, check.show(key))
      end
    end
    return items
  end
end

---A table with these keys and no others. Returns a new table. Name a function's own table
---"vp.model", for errors about "vp.model: tau"; one within gives "vp.simulation: grid.cells".
---@param rules table<string, Rule>
---@return Rule
function check.fields(rules)
  local known, last_name, labels = check.keys(rules), nil, nil
  return function(value, name)
    if check.kind(value) ~= "table" then check.reject(value, name .. (name:find(": ") and "" or
      ": the argument"), "a table with keys among " .. table.concat(known, ", ")) end
    for stray in pairs(value) do
      if not rules[stray] then
        for _, key in ipairs(check.keys(value)) do -- in order, so that the message is repeatable
          if not rules[key] then check.unknown(key, name, known) end
        end
        check.unknown(stray, name, known)
      end
    end
    if name ~= last_name then
      local prefix, made = name .. (name:find(": ") and "." or ": "), {}
      for i, key in ipairs(known) do made[i] = prefix .. key end
      last_name, labels = name, made
    end
    local result = {}
    for i, label in ipairs(labels) do result[known[i]] = rules[known[i]](value[known[i]], label) end
    return result
  end
end

---A function's last argument, a table of options that may be left out.
---@param value any
---@param name string the function's
---@param example string such as "{ dim = 2 }"
---@return table
function check.options(value, name, example)
  if value ~= nil and check.kind(value) ~= "table" then
    check.reject(value, name .. ": the options", "a table such as " .. example)
  end
  return value or {}
end

---An `__index` that finds methods in `methods`, and names the nearest one after a typo.
---@param kind string
---@param methods table
---@return fun(object: any, key: any): any
function check.methods(kind, methods)
  return function(_, key)
    local method = methods[key]
    if method == nil then
      local known = check.keys(methods)
      check.fail("%s has no %s%s; it has: %s", with_article(kind), check.show(key),
        check.suggestion(key, known), table.concat(known, ", "))
    end
    return method
  end
end

return check
