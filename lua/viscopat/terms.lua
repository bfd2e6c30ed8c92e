-- Turns a script's functions into text, for src/term/parse.c to read.
local check = require "viscopat.check"
local core = require "viscopat.core.model"
local expression = require "viscopat.terms.expression"
local interpreter = require "viscopat.terms.interpreter"
local library = require "viscopat.terms.library"

local terms = {}

---@class Term
---@field source string as C reads it
---@field reads? table<string, Place> where it first read each name, such as "n" or "p.tau"
---@field text? string of a function(n, rho): the same in Lua's syntax, as files show it
---@field evaluate? fun(n: number, rho: number): number that text as a function, which no later
---change of the script's variables can reach

---@alias Place { source: string, line: integer }|false

-- In operations and numbers: for a function(n, rho), and for any other.
local PAPER_LIMIT, LIMIT = 500, 5000

---What to say of a global that is nil.
---@param name string
---@param begin string how the function should begin
---@return string?
local function hint_for(name, begin)
  if name == "tanh" then return "write math.tanh, or 1 - 2/(math.exp(2*x) + 1)" end
  if library.functions[name] or name == "pi" then return "write math." .. name end
  if begin:find("[( ]" .. name:gsub("%W", "") .. "[,)]") then return "begin with " .. begin end
  if begin == "function(s, p)" then
    return ("a field is s.%s, and a parameter p.%s"):format(name, name)
  end
  for _, parameter in ipairs(begin == "function(n, rho)" and core.parameters or {}) do
    if parameter.name == name then
      return "a term does not see the model's parameters, so keep the value in a local"
    end
  end
  return nil
end

---A line of a script, to quote; nothing if the script is not an ordinary file.
---@param path string?
---@param number integer
---@return string
local function quotation(path, number)
  local file <close> = path and not path:find("^/dev/") and io.open(path, "rb") or nil
  local line
  for _ = 1, file and number or 0 do line = file:read("l") end
  return line and "\n    " .. line:gsub("^%s+", ""):sub(1, 200):gsub("\r", "") or ""
end

---The line that the interpreter has reached.
---@param machine Interpreter
---@return Place
local function place_of(machine)
  local frame = machine.frames[#machine.frames]
  local line = frame and frame.prototype.code[frame.pc - 1].line
  return line and { source = frame.prototype.source, line = line } or false
end

---@param place Place
---@param name string
---@param message string
local function refuse(place, name, message)
  local file = place and (place.source or ""):match("^[@=](.*)")
  if not file then check.fail("%s: %s", name, message) end
  error(("%s:%d: %s: %s%s"):format(file, place.line, name, message,
    quotation(place.source:match("^@(.*)"), place.line)), 0)
end

---Calls `f` with symbols, once for each of its branches.
---@param f function
---@param name string for errors
---@param begin string
---@param arguments fun(record: Record, machine: Interpreter): any, any
---@return string source
local function trace(f, name, begin, arguments)
  local machine = interpreter.new()
  local record = expression.new(begin == "function(n, rho)" and PAPER_LIMIT or LIMIT)
  local recorded, outcome = pcall(record.branches, record, function()
    local result = machine.call(f, arguments(record, machine))
    if not expression.is_symbol(result) and (type(result) ~= "number" or result * 0 ~= 0) then
      error(("it must return a finite number, got %s%s"):format(check.show(result),
        result == nil and " (is `return` missing?)" or ""), 0)
    end
    return result
  end)
  if recorded then return outcome end
  local frame = machine.frames[#machine.frames]
  local message = tostring(outcome):gsub("^viscopat[%w./_]*:%d+: ", "")
  if message:find("^attempt to") then message = message:gsub(" %(%a+ '[%w_]+'%)$", "") end
  if frame and frame.missing and message:find("nil") then
    local hint = hint_for(frame.missing, begin)
    message = ("%s (`%s` is nil%s)"):format(message, frame.missing, hint and "; " .. hint or "")
  end
  return refuse(place_of(machine), name, message)
end

---A term of vp.model, from its source, which C must accept before `evaluate` is called.
---@param source string
---@return Term
function terms.paper(source)
  local definitions, last = source:match("^(.*; )(.*)$")
  local text = last and ("(function() local t = {}; %sreturn %s end)()"):format(definitions, last)
    or source
  local evaluate = load("local n, rho = ...; return " .. text, "recorded term", "t",
    library.functions)
  return { source = source, text = text, evaluate = evaluate }
end

---Records a function(n, rho).
---@param f function
---@param name string for errors
---@return Term
function terms.record(f, name)
  return terms.paper(trace(f, name, "function(n, rho)", function(record)
    return record:variable("n", false), record:variable("rho", false)
  end))
end

---The text of a number or a function(t, along), in t and x or y.
---@param value any
---@param along? "x"|"y" the coordinate along the edge; nil in 1D
---@param label string for errors
---@return string
function terms.edge(value, along, label)
  if type(value) == "number" then return check.exact(check.number()(value, label)) end
  local begin = along and "function(t, along)" or "function(t)"
  if type(value) ~= "function" then check.reject(value, label, "a number or a " .. begin) end
  return trace(value, label, begin, function(record)
    return record:variable("t", true), along and record:variable(along, true)
  end)
end

---What `s` holds besides the fields.
local STATE = { "x", "y", "t", "dilation", "dilation_rate", "stress" }
local OPERATORS = { laplacian = true, mean = true }

---`s`, `p`, `s.mean` or `s.laplacian`, in which every name is a symbol. Whether the tissue has it
---is asked later, since a law is made before its tissue.
---@param spelling string
---@param prefix string
---@param read fun(name: string): Symbol
---@return table
local function namespace(spelling, prefix, read)
  local function misuse()
    error(("%s is a table, to be read as %s.NAME; a tissue's term is a function(s, p)")
      :format(spelling, spelling), 0)
  end
  local behaviour = {
    __index = function(_, key)
      if type(key) ~= "string" or not key:find("^[%a_][%w_]*$") then
        error(("%s has no %s"):format(spelling, check.show(key)), 0)
      end
      if prefix == "" and OPERATORS[key] then return namespace("s." .. key, key .. ".", read) end
      return read(prefix .. key)
    end,
  }
  for event in ("newindex pairs len call add sub mul div pow unm lt le"):gmatch("%a+") do
    behaviour["__" .. event] = misuse
  end
  return setmetatable({}, behaviour)
end

---Records a function(s, p). terms.check_names then holds it against a tissue.
---@param f function
---@param name string for errors
---@return Term
function terms.of_state(f, name)
  local reads = {}
  local source = trace(f, name, "function(s, p)", function(record, machine)
    ---@param input string
    ---@return Symbol
    local function read(input)
      if reads[input] == nil then reads[input] = place_of(machine) end
      return record:variable(input, input:find("^[xyt]$") ~= nil or input:find("^p%.") ~= nil)
    end
    return namespace("s", "", read), namespace("p", "p.", read)
  end)
  return { source = source, reads = reads }
end

---Refuses, at its line, a name that the tissue does not have.
---@param reads? table<string, Place>
---@param name string for errors
---@param fields string[]
---@param parameters string[]
function terms.check_names(reads, name, fields, parameters)
  ---@param list string[]
  ---@param word string
  ---@return boolean
  local function has(list, word)
    for _, item in ipairs(list) do
      if item == word then return true end
    end
    return false
  end
  local state = table.move(STATE, 1, #STATE, #fields + 1, { table.unpack(fields) })
  for _, input in ipairs(check.keys(reads or {})) do
    local prefix, word = input:match("^(%a+)%.(.*)")
    word = word or input
    local known = prefix == "p" and parameters or prefix and fields or state
    if not has(known, word) then
      local hint = prefix ~= "p" and has(parameters, word) and (" (write p.%s)"):format(word)
        or prefix == "p" and has(state, word) and (" (write s.%s)"):format(word)
        or check.suggestion(word, prefix and known or { "laplacian", "mean", table.unpack(known) })
      refuse(reads[input], name, ("there is no %s%s; the %s are: %s"):format(
        prefix == "p" and input or "s." .. input, hint, prefix == "p" and "parameters" or "fields",
        prefix == "p" and (#known > 0 and table.concat(known, ", ") or "none")
        or table.concat(fields, ", ")))
    end
  end
end

return terms
