-- viscopat -i: reads statements and expressions, and prints their values.
local check = require "viscopat.check"
local check_capitals = require "viscopat.cli.capitals"
local complete = require "viscopat.cli.complete"
local failure = require "viscopat.cli.failure"
local help = require "viscopat.cli.help"
local host = require "viscopat.core.host"
local scope = require "viscopat.cli.scope"
local with_hint = require "viscopat.cli.hints"

local SIGINT, MOST_ITEMS, DEEPEST = 2, 20, 3

---A value as the prompt shows it: plain tables by their contents, not their address.
---@param value any
---@param depth integer
---@return string
local function display(value, depth)
  if type(value) == "string" and depth > 0 then return check.show(value) end
  local metatable = getmetatable(value)
  local has_text = metatable ~= nil and (type(metatable) ~= "table" or metatable.__tostring)
  if type(value) ~= "table" or has_text then return tostring(value) end
  if depth == DEEPEST then return "{...}" end
  local items = {}
  for i = 1, math.min(#value, MOST_ITEMS) do items[i] = display(value[i], depth + 1) end
  if #value > MOST_ITEMS then items[#items + 1] = "..." end
  for _, key in ipairs(check.keys(value)) do
    items[#items + 1] = key .. " = " .. display(value[key], depth + 1)
  end
  return "{" .. table.concat(items, ", ") .. "}"
end

---@param ... any
local function show(...)
  local values = table.pack(...)
  for i = 1, values.n do values[i] = display(values[i], 0) end
  if values.n > 0 then print(table.unpack(values, 1, values.n)) end
end

---A line that is only one of the prompt's own words, as Python and MATLAB take them, is a call.
---@param line string
---@param own table<string, function>
---@return string
local function as_call(line, own)
  local word, topic = line:match("^%s*(%a+)%f[%s;\0]%s*([%w_.:]*)[%s;]*$")
  if not (own[word] and scope.get(word) == own[word]) then return line end
  return word .. (topic == "" and "()" or word == "help" and ("%q"):format(topic) or
    "(" .. topic .. ")")
end

---Reads lines until they make an expression or a statement.
---@param process Process
---@param own table<string, function>
---@return function? chunk nil at the end of the input
local function read_chunk(process, own)
  local text = process.read_line("> ", complete)
  text = text and as_call(text, own)
  while text do
    local as_value, value_problem = load("return " .. text, "=stdin")
    local as_statement, problem = load(text, "=stdin")
    if as_value or as_statement then
      check_capitals(text, scope.get)
      return scope.compile(as_value and "return " .. text or text)
    end
    local more = (value_problem:find("<eof>$") or problem:find("<eof>$")) and
      process.read_line(">> ", function(line) return complete(text .. "\n" .. line) end)
    if not more then
      local hinted = with_hint(value_problem, text)
      error(hinted ~= value_problem and hinted or with_hint(problem, text), 0)
    end
    text = text .. "\n" .. more
  end
end

---@param process Process
---@return integer status 1 if the input was not a terminal and a statement failed
return function(process)
  local terminal, ended, status = process.input_is_terminal(), false, 0

  ---@param code? integer|boolean
  local function exit(code)
    if not failure.guard(process, scope.close) then status = 1 end
    os.exit(code == nil and status or code)
  end

  local own = { help = help, exit = exit, quit = exit }
  for name, value in pairs(own) do
    if rawget(_G, name) == nil then rawset(_G, name, value) end
  end
  if terminal then
    io.stderr:write(("viscopat %s. The module is `vp`. Type `help`, or `exit` to leave.\n")
      :format(host.version))
  end
  while not ended do
    local finished = failure.guard(process, function()
      local chunk = read_chunk(process, own)
      ended = not chunk and not host.signal()
      if chunk then show(chunk()) end
    end, terminal)
    if terminal and host.signal() == SIGINT then
      process.clear_signal()
      io.stderr:write("\n")
    end
    ended = ended or host.signal() ~= nil
    if not finished and not terminal then status = 1 end
  end
  if terminal then io.stderr:write("\n") end
  return failure.guard(process, scope.close) and status or 1
end
