-- The options that several kinds of picture share.
local check = require "viscopat.check"

local rules = {}

local optional = check.optional
rules.flag = optional(check.is("boolean"))

---@param value any
---@param name string
---@return string
function rules.text(value, name)
  if type(value) ~= "string" or #value > 1000 then
    check.reject(value, name, "a string of at most 1000 bytes")
  end
  return value
end

rules.label = optional(rules.text)
rules.labels = optional(check.list(rules.text))

---One value or a list of them, as a list.
---@param rule Rule for each
---@param accepted string for the error about an empty list
---@return Rule
function rules.one_or_list(rule, accepted)
  return function(value, name)
    if check.kind(value) ~= "table" then return { rule(value, name) } end
    if #value == 0 then check.reject(value, name, accepted) end
    return check.list(rule)(value, name)
  end
end

---@param labels? string[]
---@param count integer
---@param name string
---@return string[]? labels
function rules.one_each(labels, count, name)
  if labels and #labels ~= count then
    check.fail("%s: labels must hold %d, one for each, got %d", name, count, #labels)
  end
  return labels
end

---Numbers in a list or an array, as a new list. NaN is allowed: it leaves a gap.
---@param value any
---@param name string
---@return number[]
function rules.numbers(value, name)
  local kind = check.kind(value)
  if kind == "array" then return value:totable() end
  if kind ~= "table" or (#value == 0 and next(value)) then
    check.reject(value, name, "an array or a list of numbers")
  end
  local list = table.move(value, 1, #value, 1, {})
  for i = 1, #value do
    if type(list[i]) ~= "number" then
      check.reject(list[i], ("%s[%d]"):format(name, i), "a number")
    end
  end
  return list
end

---Whether a value is a list of lists or of arrays.
---@param value any
---@return boolean
function rules.is_nested(value)
  local first = check.kind(value) == "table" and check.kind(value[1])
  return first == "table" or first == "array"
end

---@param count integer
---@return integer[] numbers from 1 to count
function rules.counting(count)
  local list = {}
  for i = 1, count do list[i] = i end
  return list
end

---@param range Range
---@param rising boolean
---@return Rule
local function pair(range, rising)
  return optional(function(value, name)
    local both = check.list(check.number(range))(value, name)
    if #both ~= 2 or (rising and both[1] >= both[2]) then
      check.fail("%s must be %s, got {%s}", name,
        rising and "{low, high} with low < high" or "{width, height}", table.concat(both, ", "))
    end
    return both
  end)
end

rules.range = pair({}, true)

---@param ... table<string, any>
---@return table<string, any> all a later table's keys replace an earlier one's
function rules.join(...)
  local all = {}
  for _, part in ipairs{ ... } do
    for key, rule in pairs(part) do all[key] = rule end
  end
  return all
end

rules.axes = {
  title = rules.label, xlabel = rules.label, ylabel = rules.label, xrange = rules.range,
  yrange = rules.range, xlog = rules.flag, ylog = rules.flag,
}

rules.figure = {
  title = rules.label, size = pair({ min = 100, max = 5000 }, false),
  dpi = optional(check.number{ min = 30, max = 1200 }, 192), data = optional(check.path),
}

return rules
