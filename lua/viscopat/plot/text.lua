-- Text in pictures. A string is shown letter for letter. Only this program's own labels, made by
-- text.markup, use gnuplot's notation for subscripts and powers.
local text = {}

---@alias Text string | { markup: string }

---@param markup string in gnuplot's enhanced notation
---@return Text
function text.markup(markup)
  return { markup = markup }
end

local SYMBOLS = {
  alpha = "α", beta = "β", eta = "η", lambda = "λ", mu = "μ", nu = "ν", omega = "ω", rho = "ρ",
  tau = "τ", chi = "χ",
}
local SUBSCRIPTS = { [0] = "₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉" }
local POWERS = { ["-"] = "⁻" }
for digit, code in ipairs{ utf8.codepoint("⁰¹²³⁴⁵⁶⁷⁸⁹", 1, -1) } do
  POWERS[tostring(digit - 1)] = utf8.char(code)
end

---A parameter's name as it is printed: "rho0" is "ρ₀" and "E1" is "E₁". Other names are unchanged.
---@param name string
---@return string
function text.symbol(name)
  if name == "E_inf" then return "E∞" end
  local stem, digits = name:match("^(%a+)(%d*)$")
  if not stem or not (SYMBOLS[stem] or #stem == 1) then return name end
  local index = digits:gsub("%d", function(digit) return SUBSCRIPTS[tonumber(digit)] end)
  return (SYMBOLS[stem] or stem) .. index
end

---A number to four digits, such as "0.5" or "3×10⁵".
---@param value number
---@param digits? integer fewer than four
---@return string
function text.number(value, digits)
  value = digits and tonumber(("%." .. digits .. "g"):format(value)) or value
  return (("%.4g"):format(value):gsub("e%+?(%-?)0*(%d+)", function(sign, power)
    return "×10" .. (sign .. power):gsub(".", POWERS)
  end))
end

---Valid UTF-8 with no control character but the newline, as fonts and XML require.
---@param bytes string
---@return string
local function printable(bytes)
  local parts, from = {}, 1
  while true do
    local valid, bad = utf8.len(bytes, from)
    parts[#parts + 1] = bytes:sub(from, valid and -1 or bad - 1)
    if valid then break end
    from = bad + 1
  end
  return (table.concat(parts, "\u{FFFD}"):gsub("[\0-\9\11-\31\127]", " "))
end

---A gnuplot string that holds exactly these bytes. gnuplot runs `commands` and expands @macros
---before it reads escapes, so neither can be spelt with them. An escape has three digits, and
---digits are escaped too, because gnuplot 5 would take a fourth one into it.
---@param bytes string
---@return string
function text.quote(bytes)
  return '"' .. bytes:gsub("[^A-Za-z ./]", function(c) return ("\\%03o"):format(c:byte()) end)
    .. '"'
end

---The gnuplot words that show a text.
---@param label Text
---@return string
function text.words(label)
  if type(label) == "table" then return text.quote(label.markup) .. " enhanced" end
  return text.quote(printable(label)) .. " noenhanced"
end

---A text without its notation.
---@param label Text
---@return string
function text.plain(label)
  return type(label) == "table" and (label.markup:gsub("[{}_^]", "")) or printable(label)
end

---About how wide a character of DejaVu Sans is, in ems.
---@param code integer
---@return number
local function advance(code)
  if code >= 0x2E80 then return 1 end
  if code >= 0x2070 and code <= 0x209F then return 0.42 end
  local character = utf8.char(code)
  if character:find("^[ .,:;'!|()/fijlrtI-]") then return 0.36 end
  if character:find("^[mwMW@%%=<>+]") or code == 0x2212 or code == 0xD7 then return 0.88 end
  return character:find("^%u") and 0.7 or 0.635
end

---About how much room a text takes.
---@param label? Text
---@param size number the font's
---@return number width
---@return number height
function text.extent(label, size)
  if label == nil or label == "" then return 0, 0 end
  local widest, lines = 0, 0
  for line in (text.plain(label) .. "\n"):gmatch("(.-)\n") do
    local width = 0
    for _, code in utf8.codes(line) do width = width + advance(code) end
    widest, lines = math.max(widest, width), lines + 1
  end
  return widest * size, lines * 1.3 * size
end

---Breaks a text at spaces, so that its lines fit a width where they can.
---@param label? Text
---@param size number the font's
---@param width number
---@return Text?
function text.wrap(label, size, width)
  if type(label) ~= "string" then return label end
  return (printable(label):gsub("[^\n]+", function(paragraph)
    local lines = {}
    for word in (paragraph .. " "):gmatch("(.-) ") do
      local longer = lines[1] and lines[#lines] .. " " .. word
      if longer and text.extent(longer, size) <= width then
        lines[#lines] = longer
      else
        lines[#lines + 1] = word
      end
    end
    return table.concat(lines, "\n")
  end))
end

return text
