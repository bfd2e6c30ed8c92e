-- The colours of lines and maps.
local colors = {}

-- Okabe and Ito's set, which stays distinct under the common kinds of colour blindness.
colors.series = {
  "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#808080",
}
colors.contour = "#e00000"
colors.missing = "#a0a0a0"
colors.ink = "#202020"

---The sRGB colour at a lightness, chroma and hue (in degrees) of Ottosson's Oklab space.
---@param lightness number
---@param chroma number
---@param hue number
---@return string
local function oklab(lightness, chroma, hue)
  local a, b = chroma * math.cos(math.rad(hue)), chroma * math.sin(math.rad(hue))
  local l = (lightness + 0.3963378 * a + 0.2158038 * b) ^ 3
  local m = (lightness - 0.1055613 * a - 0.0638542 * b) ^ 3
  local s = (lightness - 0.0894842 * a - 1.2914855 * b) ^ 3
  local hex = "#"
  for _, linear in ipairs{ 4.0767417 * l - 3.3077116 * m + 0.2309699 * s,
    -1.2684380 * l + 2.6097574 * m - 0.3413194 * s,
    -0.0041961 * l - 0.7034186 * m + 1.7076147 * s } do
    local level = linear < 0.0031308 and 12.92 * linear or 1.055 * linear ^ (1 / 2.4) - 0.055
    hex = hex .. ("%02x"):format(math.floor(255 * math.max(0, math.min(1, level)) + 0.5))
  end
  return hex
end

---Blue to white to brown, with lightness falling evenly and alike on both sides.
---@return string[]
local function diverging()
  local stops = {}
  for i = -8, 8 do
    local far = math.abs(i) / 8
    stops[#stops + 1] = oklab(0.98 - 0.56 * far, 0.135 * math.sin(2.1 * far),
      i < 0 and 240 + 20 * far or 75 - 35 * far)
  end
  return stops
end

-- Evenly spaced stops. The sequential ones sample viridis, by van der Walt, Smith and Firing (CC0).
colors.scales = {
  sequential = { "#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962",
    "#addc30", "#fde725" },
  diverging = diverging(),
}

---The colour at a position from 0 to 1 on the sequential scale.
---@param position number
---@return string
function colors.along(position)
  local stops = colors.scales.sequential
  local place = position * (#stops - 1)
  local i, hex = math.min(math.floor(place), #stops - 2), "#"
  for at = 2, 6, 2 do
    local from, to = tonumber(stops[i + 1]:sub(at, at + 1), 16),
      tonumber(stops[i + 2]:sub(at, at + 1), 16)
    hex = hex .. ("%02x"):format(math.floor(from + (place - i) * (to - from) + 0.5))
  end
  return hex
end

return colors
