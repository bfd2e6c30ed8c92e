-- The prompt's local variables, which last from one statement to the next as they do in a script.
--
-- Each statement is a chunk of its own. It ends by handing over a function that mentions its every
-- word, whose upvalues are thus the locals that it declared. Later chunks are joined to those.
local scope = {}

local MARK = "the locals follow"

---@type table<string, { holder: function, index: integer }>
local locals = {}
local closing = {} -- the values of the <close> variables, oldest first

---The different words of some code that could name a variable.
---@param text string
---@return string[]
local function names_in(text)
  local names, seen = {}, { _ENV = true }
  for word in text:gmatch("[%a_][%w_]*") do
    if not seen[word] and load("local " .. word) then names[#names + 1] = word end
    seen[word] = true
  end
  return names
end

---@param holder function
---@return table<string, integer> indices of its upvalues
local function upvalues(holder)
  local indices = {}
  for index = 1, debug.getinfo(holder, "u").nups do
    indices[debug.getupvalue(holder, index)] = index
  end
  indices._ENV = nil
  return indices
end

---Takes away the attributes of the outermost locals: a constant is no upvalue, and <close> would
---act at the end of the statement. A local is outermost if the code before its attribute is whole,
---and does not end in a comment.
---@param text string
---@return string plain
---@return string[] closable
local function without_attributes(text)
  local closable = {}
  return text:gsub("([%a_][%w_]*)%s*()<%s*(%a+)%s*>", function(name, at, attribute)
    local before = text:sub(1, at - 1)
    if not load(before .. "<const>") or load(before .. "?") then return nil end
    if attribute == "close" then closable[#closable + 1] = name end
    return name .. " "
  end), closable
end

---The value of a name, local or global.
---@param name string
---@return any
function scope.get(name)
  local found = locals[name]
  if not found then return rawget(_G, name) end
  return (select(2, debug.getupvalue(found.holder, found.index)))
end

---Every variable, with its value.
---@return table<string, any>
function scope.all()
  local values = {}
  for _, names in ipairs{ _G, locals } do
    for name in next, names do values[name] = scope.get(name) end
  end
  return values
end

---Compiles code that sees the earlier locals, and leaves its own behind when it has run.
---@param text string known to compile
---@param name string the chunk's
---@param closable string[] the locals to close at the end
---@return function
local function link(text, name, closable)
  local earlier, mentions = {}, {}
  for i, word in ipairs(names_in(text)) do
    if locals[word] then earlier[#earlier + 1] = word end
    mentions[i] = ("if %s then end"):format(word)
  end
  local ending = ("\n;return %q, function() %s end"):format(MARK, table.concat(mentions, " "))
  if load(text .. ending) then text = text .. ending end -- not after a `return` of its own
  local body = assert(load(not earlier[1] and text or
    ("local %s return function(...) %s\nend"):format(table.concat(earlier, ", "), text), name))
  if earlier[1] then body = body() end
  for word, index in pairs(upvalues(body)) do
    debug.upvaluejoin(body, index, locals[word].holder, locals[word].index)
  end

  ---@param ... any what the code returned
  ---@return any ...
  local function keep(...)
    local mark, holder = ...
    if mark ~= MARK then return ... end
    for word, index in pairs(upvalues(holder)) do
      locals[word] = { holder = holder, index = index }
    end
    for _, word in ipairs(closable) do closing[#closing + 1] = scope.get(word) or nil end
  end

  return function(...) return keep(body(...)) end
end

---Something typed at the prompt. Its <close> variables stay open until the prompt ends.
---@param text string known to compile
---@return function
function scope.compile(text)
  local plain, closable = without_attributes(text)
  return link(plain, "=stdin", closable)
end

---A script's chunk, changed only in that the prompt will see its locals.
---@param chunk function
---@param text string
---@return function
function scope.keeping(chunk, text)
  return link(text:gsub("^#[^\r\n]*", ""), debug.getinfo(chunk, "S").source, {})
end

---Closes the <close> variables, the newest first.
function scope.close()
  while closing[1] do
    local _ <close> = table.remove(closing)
  end
end

return scope
