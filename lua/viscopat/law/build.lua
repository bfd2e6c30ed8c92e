-- Makes a law from a description that has been checked. The law keeps the description, which is
-- the tree of law:network() with laws as its `parts`. The `value` of an element that varies is its
-- term's text, and it has that term's `reads`.
local core = require "viscopat.core.law"

local build = {}

---Calls visit(letter, j) for each coefficient up to an order.
---@param order integer
---@param visit fun(letter: string, j: integer)
function build.each_coefficient(order, visit)
  for letter in ("abc"):gmatch(".") do
    for j = 0, order do visit(letter, j) end
  end
end

---@param node table
---@return viscopat.Law
function build.law(node)
  if node.parts then return core[node.kind](node, table.unpack(node.parts)) end
  if node.value then return core[node.kind](node, node.value, node.nu or node.mu) end
  local rows = { a = {}, b = {}, c = {} }
  build.each_coefficient(node.order, function(letter, j)
    rows[letter][j + 1] = node.coefficients[letter .. j] or 0
  end)
  return core.create(node, rows.a, rows.b, rows.c)
end

---A copy of a law's description, sharing its `parts` and `coefficients`.
---@param law viscopat.Law
---@return table
function build.description(law)
  local node = {}
  for key, value in pairs(core.description(law)) do node[key] = value end
  return node
end

---The descriptions of the elements that have a term.
---@param law viscopat.Law
---@param found? table[] is added to
---@return table[]
function build.varying(law, found)
  local node = core.description(law)
  found = found or {}
  if type(node.value) == "string" then found[#found + 1] = node end
  for _, part in ipairs(node.parts or {}) do build.varying(part, found) end
  return found
end

---The same law, under a name.
---@param name string
---@param law viscopat.Law
---@return viscopat.Law
function build.named(name, law)
  local node = build.description(law)
  node.name = name
  return build.law(node)
end

return build
