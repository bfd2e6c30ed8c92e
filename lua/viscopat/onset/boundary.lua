-- Traces the boundary of stability through a grid of verdicts. Places are in steps of the grid,
-- from { 1, 1 }.
local contour = require "viscopat.plot.contour"

-- How often a step is halved, to find where the kind of onset changes.
local HALVINGS = 7

local HEIGHTS = { stable = -1, unstable = 1, singular = 1, unknown = 0 / 0 }

---@alias Place number[]
---@alias Crossing { place: Place, values: number[], onset: viscopat.Onset, label: string }

---@class PhasePlane
---@field count integer of points along each axis
---@field verdict fun(place: Place): string
---@field cross fun(from: Place, axis: integer): Crossing? within one step along an axis

---Adds the crossings that lie between two of different kinds, closing in on each change.
---@param plane PhasePlane
---@param a Crossing
---@param b Crossing
---@param depth integer
---@param path Crossing[]
local function refine(plane, a, b, depth, path)
  if a.label == b.label or depth == 0 then return end
  local along = math.abs(a.place[1] - b.place[1]) > math.abs(a.place[2] - b.place[2]) and 1 or 2
  local from = { (a.place[1] + b.place[1]) / 2, (a.place[2] + b.place[2]) / 2 }
  from[3 - along] = math.min(math.floor(from[3 - along]), plane.count - 1)
  local middle = plane.cross(from, 3 - along)
  if not middle then return end
  refine(plane, a, middle, depth - 1, path)
  path[#path + 1] = middle
  refine(plane, middle, b, depth - 1, path)
end

---The connected pieces of the boundary.
---@param plane PhasePlane
---@param report fun(part: number) is told how much is done
---@return Crossing[][]
return function(plane, report)
  local count, heights, paths, done, total = plane.count, {}, {}, 0, 0
  local function place_of(k) return { (k - 1) % count + 1, (k - 1) // count + 1 } end
  for k = 1, count * count do heights[k] = HEIGHTS[plane.verdict(place_of(k))] end
  local pieces = contour.paths(heights, count, 0)
  for _, edges in ipairs(pieces) do total = total + #edges end
  for _, edges in ipairs(pieces) do
    local path
    for _, edge in ipairs(edges) do
      local crossing = plane.cross(place_of(edge // 2), edge % 2 + 1)
      if crossing and path then
        refine(plane, path[#path], crossing, HALVINGS, path)
        path[#path + 1] = crossing
      else
        path = crossing and { crossing }
        paths[#paths + 1] = path
      end
      done = done + 1
      report(done / total)
    end
  end
  return paths
end
