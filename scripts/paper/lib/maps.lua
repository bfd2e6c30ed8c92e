-- The growth rate over the wavenumber and one parameter, for each of the six laws.
local vp = require "viscopat"
local paper = require "lib.paper"

---The centres of `count` equal cells between 0 and `top`.
---@param top number
---@param count integer
---@return number[]
local function centres(top, count)
  local list = {}
  for i = 1, count do list[i] = tonumber(("%.12g"):format((i - 0.5) * top / count)) end
  return list
end

---The distance to the nearest pole: positive between a pair of poles, where the relation's leading
---coefficient is negative and the matrix cannot hold against the cells.
---@param k number
---@param poles number[]
---@return number
local function depth(k, poles)
  local nearest, sign = math.pi, -1
  for _, pole in ipairs(poles) do
    nearest = math.min(nearest, math.abs(k - pole))
    if pole < k then sign = -sign end
  end
  return sign * nearest
end

---@param model viscopat.Model
---@param k viscopat.Array
---@return viscopat.Array rates
---@return number[] poles
local function computed(model, k)
  return model:growth_rate(k), model:stability().poles
end

---@class MapOptions
---@field parameter string
---@field label string
---@field top number the parameter runs from 0 to this
---@field modes number k/π runs from 0 to this
---@field title? string
---@field relation? function in place of the model's own: (model, k) gives rates and poles

---@param name string
---@param map MapOptions
return function(name, map)
  local x = centres(map.modes, paper.quick and 20 or 100)
  local y = centres(map.top, paper.quick and 10 or 80)
  local k = vp.array(x) * math.pi
  paper.figure(name, paper.each_law(function(law)
    local rates, singular = {}, {}
    for j, value in ipairs(y) do
      local poles
      rates[j], poles = (map.relation or computed)(paper.model(law, map.parameter, value), k)
      singular[j] = k:map(function(wavenumber) return depth(wavenumber, poles) end)
      -- Between poles the relation's root is often negative, which must not be drawn as stable.
      for i = 1, #k do
        if singular[j][i] > 0 then rates[j][i] = 0 / 0 end
      end
    end
    return {
      map = { x = x, y = y, z = rates, hatch = singular },
      xlabel = "k/π", ylabel = map.label, zlabel = "growth rate Re ψ, cut off at ±10",
      zrange = { -10, 10 }, symlog = 0.02,
      contour = 0, contour_label = "Re ψ = 0", missing = "singular: between two poles",
    }
  end), 3, map.title)
end
