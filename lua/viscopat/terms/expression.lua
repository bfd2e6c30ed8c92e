-- The record of a term: the operations done on its inputs, in order and each only once.
local check = require "viscopat.check"

local expression = {}

---A value that depends on an input, or a number that such an operation takes.
---@class Symbol
---@field given boolean whether it depends on nothing but x, y, t and parameters
---@field is_variable boolean? an input, and so never NaN
---@field number number?
---@field position integer
---@field text string as src/term/parse.c reads it
---@field binding integer how tightly the text holds together
---@field record Record
local Symbol = { __tostring = function(symbol) return symbol.text end }

---@class Record
---@field count integer
---@field limit integer
---@field known table<string, Symbol>
---@field definitions string[] the parts of the text that have been given names
---@field plan boolean[] how the present call's first comparisons turn out; the rest hold
---@field asked Comparison[] those that it has made so far
local Record = {}
Record.__index = Record

---@alias Comparison { a: Symbol, sign: string, b: Symbol }

local SUM, PRODUCT, SIGN, POWER, ATOM = 1, 2, 3, 4, 5
local INFIX = {
  add = { " + ", SUM }, sub = { " - ", SUM }, mul = { "*", PRODUCT }, div = { "/", PRODUCT },
  pow = { "^", POWER },
}

-- A longer operand is named, or a loop that reuses its result would double the text on each turn.
local LONGEST_OPERAND = 240
local MOST_COMPARISONS, MOST_BRANCHES = 200, 1024

---@param value any
---@return boolean
function expression.is_symbol(value)
  return debug.getmetatable(value) == Symbol
end

---@param limit integer of operations and numbers
---@return Record
function expression.new(limit)
  return setmetatable({ count = 0, limit = limit, known = {}, definitions = {} }, Record)
end

---@param key string what tells this node from every other
---@param node table
---@return Symbol
function Record:add(key, node)
  if not self.known[key] then
    if self.count == self.limit then
      error(("it takes more than %d operations and numbers"):format(self.limit), 0)
    end
    self.count = self.count + 1
    node.position, node.record = self.count, self
    self.known[key] = setmetatable(node, Symbol)
  end
  return self.known[key]
end

---@param name string
---@param given boolean
---@return Symbol
function Record:variable(name, given)
  return self:add(name, { text = name, binding = ATOM, given = given, is_variable = true })
end

---@param value Symbol|number
---@return Symbol
function Record:symbol(value)
  if type(value) ~= "number" then
    if value.record == self then return value end
    error("it uses a value left over from another term; declare such variables `local`", 0)
  end
  if value ~= value then error("one of its numbers is NaN", 0) end
  local number = value + 0.0
  local text = check.exact(number):gsub("inf", "1e999")
  return self:add(text, { number = number, text = text, given = true,
    binding = number < 0 and SIGN or ATOM })
end

---@param symbol Symbol
---@param binding integer the least that needs no brackets
---@return string
function Record:operand(symbol, binding)
  if #symbol.text > LONGEST_OPERAND then
    local name = ("t[%d]"):format(#self.definitions + 1)
    table.insert(self.definitions, ("%s = %s; "):format(name, symbol.text))
    symbol.text, symbol.binding = name, ATOM
  end
  return symbol.binding < binding and "(" .. symbol.text .. ")" or symbol.text
end

---Brackets keep the order of evaluation, and so the rounding.
---@param op string
---@param a Symbol
---@param b Symbol?
---@return string text
---@return integer binding
function Record:spell(op, a, b)
  if op == "neg" then return "-" .. self:operand(a, POWER), SIGN end
  if not INFIX[op] then
    local second = b and ", " .. self:operand(b, SUM) or ""
    return ("%s(%s%s)"):format(op, self:operand(a, SUM), second), ATOM
  end
  local sign, binding = table.unpack(INFIX[op])
  return self:operand(a, op == "pow" and ATOM or binding) .. sign .. self:operand(b, binding + 1),
    binding
end

---@param op string
---@param left Symbol|number
---@param right? Symbol|number
---@return Symbol
function Record:apply(op, left, right)
  local a, b = self:symbol(left), right and self:symbol(right)
  local text, binding = self:spell(op, a, b)
  return self:add(("%s %d %d"):format(op, a.position, b and b.position or 0),
    { text = text, binding = binding, given = a.given and (not b or b.given) })
end

local OPPOSITE = { ["<"] = "<=", ["<="] = "<" }

---Whether low < high, or low <= high, is ruled out by a < b, or by a <= b. This keeps a schedule of
---doses from doubling the branches with each dose.
---@param low Symbol
---@param high Symbol
---@param a Symbol
---@param b Symbol
---@return boolean
local function contradicts(low, high, a, b)
  if low == b and b.is_variable and high.number and a.number then return high.number < a.number end
  if high == a and a.is_variable and low.number and b.number then return low.number > b.number end
  return false
end

---Whether a comparison holds on the branch that is being recorded.
---@param left Symbol|number
---@param sign "<"|"<="|"=="
---@param right Symbol|number
---@return boolean
function Record:decide(left, sign, right)
  local a, b = self:symbol(left), self:symbol(right)
  for i, old in ipairs(self.asked) do
    local held, swapped = self.plan[i] ~= false, old.a == b and old.b == a
    if old.sign == sign and (old.a == a and old.b == b or swapped and sign == "==") then
      return held
    end
    if swapped and old.sign == OPPOSITE[sign] then return not held end
    if old.sign ~= "==" and sign ~= "==" then
      local low, high = held and old.a or old.b, held and old.b or old.a
      if contradicts(a, b, low, high) then return false end
      if contradicts(b, a, low, high) then return true end
    end
  end
  if #self.asked == MOST_COMPARISONS then
    error(("it makes more than %d comparisons in a row; a loop cannot end on x, y, t or a "
      .. "parameter"):format(MOST_COMPARISONS), 0)
  end
  table.insert(self.asked, { a = a, sign = sign, b = b })
  return self.plan[#self.asked] ~= false
end

---@param test Comparison
---@param yes Symbol
---@param no Symbol
---@return Symbol
function Record:choose(test, yes, no)
  if yes == no then return yes end
  local a, sign, b = test.a, test.sign, test.b
  if a.number then a, sign, b = b, sign:gsub("<", ">"), a end
  local text = ("if(%s %s %s, %s, %s)"):format(self:operand(a, SUM), sign, self:operand(b, SUM),
    self:operand(yes, SUM), self:operand(no, SUM))
  return self:add(text, { text = text, binding = ATOM, given = yes.given and no.given })
end

---Calls `run` once for each way that its comparisons can turn out, and joins the results.
---@param run fun(): Symbol|number
---@return string text
function Record:branches(run)
  local calls = 0
  ---@param plan boolean[]
  ---@param expected Comparison[] the comparisons that the plan is for
  ---@return Symbol
  local function explore(plan, expected)
    calls = calls + 1
    if calls > MOST_BRANCHES then
      error(("it has more than %d branches"):format(MOST_BRANCHES), 0)
    end
    local asked = {}
    self.plan, self.asked = plan, asked
    local result = self:symbol(run())
    for i = 1, #plan do
      local new, old = asked[i] or {}, expected[i]
      if new.a ~= old.a or new.sign ~= old.sign or new.b ~= old.b then
        error("it is called once for each branch, and did not compare the same things again", 0)
      end
    end
    for i = #asked, #plan + 1, -1 do
      local other = {}
      for j = 1, i do other[j] = j < i and plan[j] ~= false end
      result = self:choose(asked[i], result, explore(other, asked))
    end
    return result
  end
  local last = explore({}, {})
  return table.concat(self.definitions) .. last.text
end

return expression
