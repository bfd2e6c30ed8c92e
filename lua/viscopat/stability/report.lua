-- How states, polynomials, roots and stability results print.
local check = require "viscopat.check"

local report = {}

local SHOWN_MODES = 12

---@param x number
---@return string
local function number(x)
  return x == math.huge and "infinity" or ("%.8g"):format(x)
end

---@param list any[]
---@param show fun(item: any): string
---@param most? integer
---@return string
local function joined(list, show, most)
  local parts = {}
  for i = 1, math.min(#list, most or #list) do parts[i] = show(list[i]) end
  if #parts < #list then parts[#parts + 1] = ("... (%d listed)"):format(#list) end
  return #list == 0 and "none" or table.concat(parts, ", ")
end

---@param root { re: number, im: number }
---@return string
local function root_text(root)
  if root.im == 0 then return number(root.re) end
  return ("%s %s %si"):format(number(root.re), root.im < 0 and "-" or "+",
    number(math.abs(root.im)))
end

local root_metatable = { __tostring = root_text }
local roots_metatable = { __tostring = function(roots) return joined(roots, root_text) end }

---@param roots { re: number, im: number }[]
---@return { re: number, im: number }[]
function report.roots(roots)
  for _, root in ipairs(roots) do setmetatable(root, root_metatable) end
  return setmetatable(roots, roots_metatable)
end

local state_metatable = {
  __tostring = function(state)
    return joined(check.keys(state), function(name) return name .. " = " .. number(state[name]) end)
  end,
}

---@param state table<string, number>
---@return table<string, number>
function report.state(state)
  return setmetatable(state, state_metatable)
end

local polynomial_metatable = {
  __tostring = function(coefficients)
    local terms = {}
    for j, value in ipairs(coefficients) do
      terms[j] = number(value) .. (j == 1 and "" or j == 2 and " psi" or " psi^" .. j - 1)
    end
    return (table.concat(terms, " + "):gsub("%+ %-", "- "))
  end,
}

---@param coefficients number[]
---@return number[]
function report.polynomial(coefficients)
  return setmetatable(coefficients, polynomial_metatable)
end

---@param result viscopat.Stability
---@return string
local function headline(result)
  if result.verdict == "singular" then
    return ("singular: the growth rate is unbounded at the %s k = %s"):format(
      #result.poles == 1 and "pole" or "poles", joined(result.poles, number))
  end
  local first = result.bands[1]
  local is_uniform = result.verdict == "unstable" and not (first and first[1] == 0)
  local place = result.k == math.huge and "as k goes to infinity"
    or result.k == 0 and (is_uniform and "for a uniform disturbance" or "as k goes to 0")
    or ("at k = %s (wavelength %.5g)"):format(number(result.k), 2 * math.pi / result.k)
  if result.growth_rate == math.huge then
    return "unstable: the growth rate is unbounded " .. place
  end
  return ("%s: the largest growth rate is %s, %s"):format(result.verdict,
    number(result.growth_rate), place)
end

---@param result viscopat.Stability
---@return string
local function stability_text(result)
  local lines = { headline(result) }
  if result.oscillatory then
    lines[2] = "oscillatory, with angular frequency " .. number(result.frequency)
  end
  for _, band in ipairs(result.bands) do
    lines[#lines + 1] = ("growing band: k from %s to %s"):format(number(band[1]), number(band[2]))
  end
  if result.modes then
    local show = result.modes_2d and function(m) return ("(%d, %d)"):format(m[1], m[2]) end
    lines[#lines + 1] = "growing modes in the domain, fastest first: "
      .. joined(result.modes_2d or result.modes, show or tostring, SHOWN_MODES)
      .. (result.truncated and ", and infinitely many more" or "")
  end
  if result.state then lines[#lines + 1] = "about the uniform state " .. tostring(result.state) end
  if result.corner then
    lines[#lines + 1] = "a term has a corner there, and the mean of its two slopes is only a guide"
  end
  if not result.passive then
    lines[#lines + 1] = "the law is not passive: it would create energy"
  end
  return table.concat(lines, "\n  ")
end

local stability_metatable = { __tostring = stability_text }

---@param result viscopat.Stability
---@return viscopat.Stability
function report.stability(result)
  return setmetatable(result, stability_metatable)
end

return report
