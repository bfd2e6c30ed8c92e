-- What Lua's built-in functions do when a term calls them with a symbol.
local expression = require "viscopat.terms.expression"

local is_symbol = expression.is_symbol
local library = {}

-- math.tanh is in Debian's Lua 5.4, but only as an option of the build.
---@param x number
---@return number
local function tanh(x)
  return 1 - 2 / (math.exp(2 * x) + 1)
end

---The functions that the text of an expression may name.
library.functions = {
  exp = math.exp, log = math.log, sqrt = math.sqrt, tanh = rawget(math, "tanh") or tanh,
  abs = math.abs, min = math.min, max = math.max, sin = math.sin, cos = math.cos, tan = math.tan,
  asin = math.asin, acos = math.acos, atan = math.atan,
}

library.ALLOWED = "a term may use + - * / ^ and math.exp, log, sqrt, sin, cos, tan, asin, acos, "
  .. "atan, tanh, abs, min and max"

---@param op string
---@param ... Symbol|number one operand or two
---@return Symbol|number
local function apply(op, ...)
  local a, b = ...
  for i = 1, select("#", ...) do
    local operand = select(i, ...)
    if not is_symbol(operand) and type(operand) ~= "number" then
      error(("math.%s takes numbers, got a %s value"):format(op, type(operand)), 0)
    end
  end
  local symbol = is_symbol(a) and a or is_symbol(b) and b
  if symbol then return symbol.record:apply(op, a, b) end
  return library.functions[op](...)
end

---Stand-ins for built-in functions, which say of a symbol what they would say of any float.
---@type table<function, function>
local stand_ins = {
  [type] = function() return "number" end,
  [math.type] = function() return "float" end,
  [tonumber] = function(x) return x end,
  [math.log] = function(x, base)
    if base == nil then return apply("log", x) end
    local above, below = apply("log", x), apply("log", base)
    return (is_symbol(x) and x or base).record:apply("div", above, below)
  end,
  [math.atan] = function(y, x) return x == nil and apply("atan", y) or apply("atan", y, x) end,
  [math.rad] = function(x) return apply("mul", x, math.pi / 180) end,
  [math.deg] = function(x) return apply("mul", x, 180 / math.pi) end,
}
for _, op in ipairs{ "exp", "sqrt", "tanh", "abs", "sin", "cos", "tan", "asin", "acos" } do
  stand_ins[library.functions[op]] = function(x) return apply(op, x) end
end
for _, op in ipairs{ "min", "max" } do
  stand_ins[math[op]] = function(result, ...)
    for i = 1, select("#", ...) do result = apply(op, result, (select(i, ...))) end
    return result
  end
end

---@param x Symbol
---@return Symbol
local function cosh(x)
  return apply("div", apply("add", apply("exp", x), apply("exp", apply("neg", x))), 2)
end

-- As with tanh, not every build of Lua has these.
for name, stand_in in pairs{
  pow = function(x, p) return apply("pow", x, p) end,
  atan2 = stand_ins[math.atan],
  log10 = function(x) return stand_ins[math.log](x, 10) end,
  cosh = cosh,
  sinh = function(x) return apply("mul", apply("tanh", x), cosh(x)) end,
} do
  if rawget(math, name) then stand_ins[rawget(math, name)] = stand_in end
end

---Functions that only pass a value along, and the first position at which they do.
local carriers = {
  [assert] = 1, [print] = 1, [table.pack] = 1, [select] = 2, [table.insert] = 2, [rawset] = 3,
}

---@param f function
---@return string
local function name_of(f)
  for _, prefix in ipairs{ "math", "string", "table", "os", "coroutine", "_G" } do
    for key, value in pairs(package.loaded[prefix] or {}) do
      if value == f then return prefix == "_G" and key or prefix .. "." .. key end
    end
  end
  return "a built-in function"
end

---Calls a function that is not interpreted, and must therefore never look into a symbol.
---@param f function
---@param ... any
---@return any ...
function library.call(f, ...)
  if f == math.random then
    error("it calls math.random, but a term is recorded once and must depend on its arguments "
      .. "alone; put noise in the initial state, with vp.noise", 0)
  end
  for i = 1, select("#", ...) do
    local argument = select(i, ...)
    if is_symbol(argument) and stand_ins[f] then return stand_ins[f](...) end
    if is_symbol(argument) and i < (carriers[f] or math.huge) then
      error(("it calls %s on %s, which cannot be recorded; %s"):format(name_of(f), argument.text,
        library.ALLOWED), 0)
    end
    if type(argument) == "function" and not carriers[f] and f ~= type then
      error(("it hands a function to %s, which cannot be recorded; do that outside the term")
        :format(name_of(f)), 0)
    end
  end
  return f(...)
end

return library
