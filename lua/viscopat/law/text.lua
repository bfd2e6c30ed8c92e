-- How a law prints.
local core = require "viscopat.core.law"

local text = {}

---@param row number[]
---@param symbol string
---@param terms string[] is added to
---@return string[] terms
local function add_terms(row, symbol, terms)
  for j, value in ipairs(row) do
    if value ~= 0 then
      local factor = value == 1 and "" or ("%.6g "):format(value)
      local derivative = j <= 4 and ("'"):rep(j - 1) or ("(%d)"):format(j - 1)
      terms[#terms + 1] = factor .. symbol .. derivative
    end
  end
  return terms
end

---@param law viscopat.Law given by its coefficients
---@return string
local function equation(law)
  local a, b, c = core.coefficients(law, 1, 0)
  local right = add_terms(c, "theta", add_terms(b, "eps", {}))
  return table.concat(add_terms(a, "sigma", {}), " + ") .. " = "
    .. (#right > 0 and table.concat(right, " + "):gsub("%+ %-", "- ") or "0")
end

---@param law viscopat.Law
---@return string
local function structure(law)
  local node = core.description(law)
  if node.coefficients then return equation(law) end
  if node.value then
    local own = node.nu and "nu" or node.mu and "mu"
    return ("%s %s = %s%s"):format(node.kind, node.label,
      type(node.value) == "string" and node.value or ("%.6g"):format(node.value),
      own and (" with %s = %.6g"):format(own, node[own]) or "")
  end
  local parts = {}
  for i, part in ipairs(node.parts) do parts[i] = structure(part) end
  return ("%s(%s)"):format(node.kind, table.concat(parts, ", "))
end

---Says that a law is not passive; nil if it is.
---@param law viscopat.Law
---@return string?
function text.activity(law)
  for dim, where in ipairs{ "", " in 2D" } do
    local known, passive = pcall(core.passive, law, dim, 0.25) -- in 2D the order may be too high
    if known and not passive then return ("not passive%s: it would create energy"):format(where) end
  end
  return nil
end

---@param law viscopat.Law
---@return string
function text.law(law)
  local name, activity = core.description(law).name, text.activity(law)
  return (name and name .. " law: " or "law: ") .. structure(law)
    .. (activity and (" (%s)"):format(activity) or "")
end

return text
