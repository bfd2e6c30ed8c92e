-- A run's attributes, as sim:info and saved:info give them.
local edges = require "viscopat.simulation.edges"
local summary = require "viscopat.simulation.summary"

local info = {}

---@param text any
---@return string[]
local function words(text)
  local list = {}
  for word in tostring(text or ""):gmatch("%S+") do list[#list + 1] = word end
  return list
end

---@param attributes table as a file has them, in any format
---@return table
function info.of(attributes)
  local result = { geometry = "flat", order = 2, edges = {} }
  for key, value in pairs(attributes) do
    if not key:find("^model/") and key ~= "edges" then
      result[key] = type(value) == "table" and table.move(value, 1, #value, 1, {}) or value
    end
  end
  for _, key in ipairs{ "cells", "length", "boundary" } do
    result[key] = { result[key .. "_x"], result[key .. "_y"] }
  end
  for i, side in ipairs(edges.SIDES) do
    local walled = attributes.format_version == 1 and result.boundary[(i + 1) // 2] == "wall"
    if walled then result["edge_" .. side] = "wall" end
    result.edges[#result.edges + 1] = result["edge_" .. side] and side
  end
  if attributes.format_version == 1 then
    result.fields, result.derived = result.dim == 1 and "n rho u" or "n rho ux uy", ""
  end
  result.resolved = ({ [0] = false, true })[attributes.resolved]
  for _, key in ipairs{ "grid_error", "unresolved_since" } do
    if result[key] ~= result[key] then result[key] = nil end
  end
  result.fields, result.derived = words(result.fields), result.derived and words(result.derived)
  return summary.new(result)
end

return info
