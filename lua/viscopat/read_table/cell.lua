-- What a cell holds: a number under one decimal mark or the other, nothing, or text.
local cell = {}

local MISSING = {}
for word in ([[
  nan -nan +nan nan(ind) -nan(ind) 1.#qnan -1.#qnan 1.#ind -1.#ind na n/a n.a. null none - -- --- ?
  #n/a #div/0! #value! #num! #ref! #name? #null!
]]):gmatch("%S+") do
  MISSING[word] = true
end
MISSING[""], MISSING["\u{2013}"], MISSING["\u{2014}"] = true, true, true

local INFINITE = { inf = math.huge, infinity = math.huge }

---1,234,567 without its separators; nil unless they stand between groups of three.
---@param digits string
---@param mark string the decimal mark, which cannot also separate
---@return string?
local function ungrouped(digits, mark)
  local head, separator = digits:match("^([1-9]%d?%d?)([.,' ])")
  if not head or separator == mark then return nil end
  local groups = digits:sub(#head + 1)
  if groups:gsub("%" .. separator .. "%d%d%d", "") ~= "" then return nil end
  return (digits:gsub("%D", ""))
end

---@param text string
---@param mark "."|","
---@return number?
function cell.number(text, mark)
  if mark == "." and not text:find("[^%d.eE+-]") then
    local plain = tonumber(text)
    return plain and plain + 0.0
  end
  local sign, digits, rest = text:match("^([+-]?)([%d.,' ]*)(.*)$")
  if digits == "" then
    local infinite = INFINITE[rest:lower()]
    return infinite and (sign == "-" and -infinite or infinite)
  end
  local exponent = rest == "" and "0" or rest:match("^[eEdD]([+-]?%d+)$")
  local point = digits:find(mark, 1, true) or #digits + 1
  local whole, fraction = digits:sub(1, point - 1), digits:sub(point + 1)
  if whole:find("%D") then whole = rest == "" and ungrouped(whole, mark) end
  if not exponent or not whole or fraction:find("%D") then return nil end
  return tonumber(("%s%s.%se%s"):format(sign, whole, fraction, exponent))
end

---@param text string?
---@param missing? table<string, boolean> further words for a missing value
---@return "number"|"missing"|"text"
function cell.kind(text, missing)
  if not text or missing and missing[text] then return "missing" end
  if cell.number(text, ".") or cell.number(text, ",") then return "number" end
  -- Instruments write stars, and spreadsheets hashes, for a value that they cannot show.
  return (MISSING[text:lower()] or text:find("^%*%*%*+$") or text:find("^###+$")) and "missing"
    or "text"
end

---@param text string
---@return string
function cell.trim(text)
  return text:match("^%s*(.*%S)", text:find("%S") or #text + 1) or ""
end

return cell
