-- How a tissue prints: as the equations that will be solved.
local check = require "viscopat.check"

local STATE = { x = true, y = true, t = true, dilation = true, dilation_rate = true, stress = true }
local LONGEST_FACTOR = 24

---A parameter loses its "p." unless something else has its name.
---@param settings table
---@param value number|string
---@return string
local function plain(settings, value)
  if type(value) == "number" then return check.exact(value) end
  return (value:gsub("%f[%w_.]p%.([%w_]+)", function(name)
    return not (settings.fields[name] or STATE[name] or name == "v" or name == "u") and name or nil
  end))
end

---A sum of products, each of a coefficient and a quantity.
---@class Sum
---@field settings table
---@field named string[] the coefficients that are too long to stand in it
---@field parts string[]
local Sum = {}
Sum.__index = Sum

---@param settings table
---@return Sum
local function new_sum(settings)
  return setmetatable({ settings = settings, named = {}, parts = {} }, Sum)
end

---@param sign "+"|"-"
---@param value number|string|nil
---@param key string stands for a long coefficient
---@param quantity string
function Sum:add(sign, value, key, quantity)
  if not value or value == 0 then return end
  if type(value) == "number" and value < 0 then sign, value = sign == "+" and "-" or "+", -value end
  local factor = plain(self.settings, value)
  if #factor > LONGEST_FACTOR then
    table.insert(self.named, ("[%s] = %s"):format(key, factor))
    factor = ("[%s]"):format(key)
  elseif type(value) == "string" and not factor:find("^[%w_.*]+$") then
    factor = ("(%s)"):format(factor)
  end
  table.insert(self.parts, ("%s %s%s"):format(sign, value == 1 and "" or factor .. " ", quantity))
end

---@return string
function Sum:text()
  return #self.parts == 0 and "0"
    or (table.concat(self.parts, " "):gsub("^%+ ", ""):gsub("^%- ", "-"))
end

---@param lines string[]
---@param settings table
---@param name string
local function add_field(lines, settings, name)
  local field, flux = settings.fields[name], new_sum(settings)
  flux:add("-", field.diffusion, "diffusion", ("grad(%s)"):format(name))
  flux:add("+", field.long_range_diffusion, "long_range_diffusion",
    ("grad(laplacian.%s)"):format(name))
  for _, other in ipairs(check.keys(field.taxis or {})) do
    flux:add("+", field.taxis[other], "taxis." .. other, ("%s grad(%s)"):format(name, other))
  end
  for _, other in ipairs(check.keys(field.long_range_taxis or {})) do
    flux:add("-", field.long_range_taxis[other], "long_range_taxis." .. other,
      ("%s grad(laplacian.%s)"):format(name, other))
  end
  if settings.law and field.carried ~= false then flux:add("+", 1, "", name .. " du/dt") end
  local transport = #flux.parts > 0 and (" + div(%s)"):format(flux:text()) or ""
  lines[#lines + 1] = ("d%s/dt%s = %s"):format(name, transport, plain(settings, field.source or 0))
  for _, line in ipairs(flux.named) do lines[#lines + 1] = "  where " .. line end
end

---@param lines string[]
---@param settings table
local function add_mechanics(lines, settings)
  local held, force = new_sum(settings), settings.force
  local active = (settings.active_stress or 0) ~= 0
  held:add("+", settings.tether, "tether", "u")
  held:add("+", settings.drag, "drag", "du/dt")
  lines[#lines + 1] = ("div(sigma%s)%s = %s"):format(active and " + sigma_a I" or "",
    force and " + force" or "", held:text())
  if active then
    lines[#lines + 1] = "  where sigma_a = " .. plain(settings, settings.active_stress)
  end
  if force then
    lines[#lines + 1] = ("  where force = (%s, %s)"):format(plain(settings, force[1]),
      plain(settings, force[2] or 0))
  end
  for _, line in ipairs(held.named) do lines[#lines + 1] = "  where " .. line end
  lines[#lines + 1] = ("%s; nu = %s"):format(plain(settings, tostring(settings.law)),
    plain(settings, settings.nu or 0.25))
end

---@param settings table
---@return string
return function(settings)
  local lines, levels, numbers = { "tissue" }, {}, {}
  for i, name in ipairs(check.keys(settings.fields)) do
    local field = settings.fields[name]
    add_field(lines, settings, name)
    levels[i] = ("%s = %s%s"):format(name, plain(settings, field.uniform or 1),
      field.signed and " (signed)" or "")
  end
  if settings.law then add_mechanics(lines, settings) end
  lines[#lines + 1] = "uniform: " .. table.concat(levels, ", ")
  for i, name in ipairs(check.keys(settings.parameters)) do
    numbers[i] = ("%s = %s"):format(name, check.exact(settings.parameters[name]))
  end
  if #numbers > 0 then lines[#lines + 1] = "parameters: " .. table.concat(numbers, ", ") end
  return table.concat(lines, "\n  ")
end
