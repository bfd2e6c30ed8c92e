-- Lua's operators, on values that may be symbols. Arithmetic is recorded, and so are comparisons of
-- place, time and parameters; whatever else would have to know a symbol's value is refused.
--
-- `call` runs a table's metamethod under the interpreter, since the table may hold symbols.
local expression = require "viscopat.terms.expression"
local library = require "viscopat.terms.library"

local is_symbol = expression.is_symbol
local operators = {}

---@type table<string, fun(a: any, b: any): any>
local NATIVE = {
  add = function(a, b) return a + b end, sub = function(a, b) return a - b end,
  mul = function(a, b) return a * b end, div = function(a, b) return a / b end,
  pow = function(a, b) return a ^ b end, mod = function(a, b) return a % b end,
  idiv = function(a, b) return a // b end, band = function(a, b) return a & b end,
  bor = function(a, b) return a | b end, bxor = function(a, b) return a ~ b end,
  shl = function(a, b) return a << b end, shr = function(a, b) return a >> b end,
  unm = function(a) return -a end, bnot = function(a) return ~a end,
  len = function(a) return #a end, concat = function(a, b) return a .. b end,
  eq = function(a, b) return a == b end, lt = function(a, b) return a < b end,
  le = function(a, b) return a <= b end,
}
local RECORDED = { add = true, sub = true, mul = true, div = true, pow = true }
local COMPARISONS = { eq = "==", lt = "<", le = "<=" }
local SPELLING = {
  mod = "%", idiv = "//", band = "&", bor = "|", bxor = "~", shl = "<<", shr = ">>", bnot = "~",
  len = "#", concat = "..",
}

---@param value any
---@param event string
---@return any
function operators.metamethod(value, event)
  local metatable = type(value) == "table" and debug.getmetatable(value)
  return metatable and rawget(metatable, "__" .. event) or nil
end

---@param value any
---@return boolean
local function is_numeric(value)
  return is_symbol(value) or type(value) == "number"
end

---@param symbol Symbol
---@param event string
---@param a any
---@param b any
---@return Symbol|boolean
local function on_symbol(symbol, event, a, b)
  local numeric = is_numeric(a) and is_numeric(b)
  if event == "eq" and not numeric then return false end
  if COMPARISONS[event] then
    if not numeric then
      error(("attempt to compare %s with %s"):format(is_symbol(a) and "number" or type(a),
        is_symbol(b) and "number" or type(b)), 0)
    end
    local unknown = is_symbol(a) and not a.given and a or is_symbol(b) and not b.given and b
    if not unknown then return symbol.record:decide(a, COMPARISONS[event], b) end
    error(("it compares %s, but a term is recorded once for all cells and cannot branch on a "
      .. "field, strain or stress; write math.min(a, b), math.max(a, b) or math.abs(a), or for a "
      .. "switch at c, (1 + math.tanh((n - c)/width))/2"):format(unknown.text), 0)
  end
  if event == "unm" then return symbol.record:apply("neg", a) end
  if not RECORDED[event] then
    error(("it applies %s to %s, which cannot be recorded; %s"):format(SPELLING[event], symbol.text,
      library.ALLOWED), 0)
  end
  if not numeric then
    local other = select(symbol == a and 2 or 1, a, b)
    error(("attempt to perform arithmetic on a %s value"):format(type(other)), 0)
  end
  return symbol.record:apply(event, a, b)
end

---An operator, by the name of its metamethod. One with a single operand takes it twice.
---@param call function
---@param event string
---@param a any
---@param b any
---@return any
function operators.apply(call, event, a, b)
  local handler = operators.metamethod(a, event) or operators.metamethod(b, event)
  if handler and (event ~= "eq" or type(a) == type(b) and not rawequal(a, b)) then
    return (call(handler, a, b))
  end
  local symbol = is_symbol(a) and a or is_symbol(b) and b
  if symbol then return on_symbol(symbol, event, a, b) end
  return NATIVE[event](a, b)
end

---Follows `__index` or `__newindex` from table to table.
---@param object any
---@param key any
---@param event string
---@return any object the one that answers for the key
---@return function? handler
local function holder(object, key, event)
  if is_symbol(key) then
    error(("it looks up %s in a table, which cannot be recorded; %s"):format(key.text,
      library.ALLOWED), 0)
  end
  for _ = 1, 100 do
    if is_symbol(object) then
      error(("it indexes %s, which stands for one number; in a function(s, p), only "
        .. "s.laplacian.NAME and s.mean.NAME have two dots"):format(object.text), 0)
    end
    local handler = operators.metamethod(object, event)
    if not handler or rawget(object, key) ~= nil then return object end
    if type(handler) == "function" then return object, handler end
    object = handler
  end
  error(("the chain of __%s is too long"):format(event), 0)
end

---@param call function
---@param container any
---@param key any
---@return any
function operators.get(call, container, key)
  local object, handler = holder(container, key, "index")
  if handler then return (call(handler, object, key)) end
  return object[key]
end

---@param call function
---@param container any
---@param key any
---@param value any
function operators.set(call, container, key, value)
  local object, handler = holder(container, key, "newindex")
  if handler then call(handler, object, key, value) else object[key] = value end
end

return operators
