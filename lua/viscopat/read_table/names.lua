-- The names of columns, and their units.
local cell = require "viscopat.read_table.cell"
local check = require "viscopat.check"

local names = {}

local UNITS = {}
for word in ([[
  s sec secs second seconds ms us µs μs min mins minutes h hr hours d day days hz khz rad deg °
  pa mpa kpa gpa pas mpas psi bar dyn dyne p cp poise n mn kn nm mnm µnm μnm m mm cm um µm μm
  k °c °f degc % - 1 rpm g kg unitless dimensionless a.u.
  ℃ ºc celsius kelvin mv ml mol nn pn µn μn ppm
]]):gmatch("%S+") do UNITS[word] = true end

---The text inside brackets that enclose all of it.
---@param text string
---@return string?
function names.unbracketed(text)
  local inside = text:match("^%b[]$") or text:match("^%b()$")
  return inside and cell.trim(inside:sub(2, -2))
end

---Whether the text is in brackets, or a product of common units, such as Pa·s or 1/MPa.
---@param text string
---@return boolean
function names.is_unit(text)
  if text == "G" then return false end
  if names.unbracketed(text) or UNITS[text:lower()] then return true end
  local product = text:lower():gsub("·", " "):gsub("²", ""):gsub("⁻¹", "")
    :gsub("%^?%-?%d%f[%D]", "")
  for factor in product:gmatch("[^ /*.]+") do
    if not UNITS[factor] then return false end
  end
  return product:find("%a") ~= nil
end

---Whether a unit, such as kPa or rad/s, could not as well be a heading, as "day" or "N" could.
---@param unit string
---@return boolean
function names.is_only_unit(unit)
  if UNITS[unit:match("^%[(.*)%]$")] then return true end
  for _, sign in ipairs{ "Pa", "Hz", "°", "/s$" } do
    if unit:find(sign) then return true end
  end
  return false
end

---Splits "Time (s)", "Time [s]" or "Time / s" into its name and unit.
---@param heading string
---@return string name
---@return string? unit
function names.split_unit(heading)
  if #heading > 200 then return heading end
  local name, unit = heading:match("^(.*%S)%s*(%b[])$")
  if not name then name, unit = heading:match("^(.*%S)%s*(%b())$") end
  if name then return name, names.unbracketed(unit) end
  name, unit = heading:match("^(.-%S) / (.+)$")
  if name and names.is_unit(unit) then return name, unit end
  return heading
end

---Lower case, in the Latin, Greek and Cyrillic alphabets.
---@param character string
---@return string
local function lower(character)
  local code = utf8.len(character) and utf8.codepoint(character) or 0
  if code == 0xb5 then return "μ" end
  local upper = code >= 0xc0 and code <= 0xde or code >= 0x391 and code <= 0x3a9
    or code >= 0x410 and code <= 0x42f
  return upper and utf8.char(code + 32) or character
end

---@param name string
---@return string
local function folded(name)
  return (name:lower():gsub("[%s_.-]", ""):gsub("[\xc2-\xd0][\x80-\xbf]", lower))
end

---Ways to compare a heading with a name, the strictest first.
---@type (fun(heading: string, name: string): boolean)[]
local MATCHES = {
  function(heading, name) return heading == name end,
  function(heading, name) return names.split_unit(heading) == name end,
  function(heading, name) return folded(heading) == folded(name) end,
  function(heading, name) return folded((names.split_unit(heading))) == folded(name) end,
}

---The positions of the headings that match a name best.
---@param headings string[]
---@param name string
---@return integer[]
function names.matching(headings, name)
  local found = {}
  for _, matches in ipairs(MATCHES) do
    for position, heading in ipairs(headings) do
      if heading ~= "" and matches(heading, name) then found[#found + 1] = position end
    end
    if found[1] then break end
  end
  return found
end

---Whether a name is the start of some heading, but not of the one at this position.
---@param headings string[]
---@param name string
---@param position integer
---@return boolean
function names.abbreviates_other(headings, name, position)
  local starts = {}
  for j, heading in ipairs(headings) do
    starts[j] = folded(heading):find(folded(name), 1, true) == 1 or nil
  end
  return next(starts) ~= nil and not starts[position]
end

---The position of the one heading with this name, or nil and why there is none.
---@param headings string[]
---@param name string
---@return integer?
---@return string? problem
function names.find(headings, name)
  local found = names.matching(headings, name)
  if #found == 1 then return found[1] end
  if #found > 1 then
    return nil, ("columns %s are all called %s; choose one by its position"):format(
      table.concat(found, " and "), check.show(name))
  end
  if table.concat(headings) == "" then
    return nil, ("there is no column %s, since no header names the columns; go by position, or "
      .. 'name them with columns = { "time", ... }'):format(check.show(name))
  end
  local shown = {}
  for i = 1, math.min(#headings, 40) do shown[i] = headings[i]:sub(1, 80) end
  return nil, ('there is no column %s%s; the columns are "%s"'):format(check.show(name),
    check.suggestion(name, shown), table.concat(shown, '", "'))
end

return names
