-- What the coefficients say of the pattern: stripes or hexagons, and travelling or standing waves.
local planform = {}

---The values of the parameter at which the growth rate lies between two values, ascending.
---@param result viscopat.Onset
---@param low number
---@param high number
---@return number[]
local function range(result, low, high)
  local a, b = result.at + low / result.slope, result.at + high / result.slope
  return { math.min(a, b), math.max(a, b) }
end

---Sets `planform` and `stable`, for three waves at 120°.
---@param result viscopat.Onset
function planform.of_plane(result)
  local q, g, h = result.quadratic, -result.landau, result.cross and -result.cross
  result.planform = q > 0 and "spots" or q < 0 and "holes" or nil
  if not h then return end
  result.planform = result.planform or h >= g and "stripes" or "spots"
  result.stable = {}
  local beyond = h > g and (q / (h - g)) ^ 2
  if g > 0 and beyond then result.stable.stripes = range(result, g * beyond, math.huge) end
  if g + 2 * h > 0 and g + h > 0 and not (q == 0 and beyond) then
    result.stable.hexagons = range(result, -q ^ 2 / (4 * (g + 2 * h)),
      beyond and (2 * g + h) * beyond or math.huge)
  end
end

---Which small waves are stable, if either.
---@param landau number
---@param cross number
---@return "travelling"|"standing"|nil
function planform.of_waves(landau, cross)
  if landau >= 0 or landau + cross >= 0 then return nil end
  return cross < landau and "travelling" or "standing"
end

return planform
