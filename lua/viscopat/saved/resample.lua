-- Moves a field to another grid.
--
-- Along each axis in turn, the field is a straight line within each old cell, and each new cell
-- takes the mean of what it covers. That is second order, keeps the total, and changes nothing on
-- the same grid. A density's slopes are cut where a line would go below zero.
local edges = require "viscopat.simulation.edges"

---The value in the cell beyond one end of a line.
---@alias Ghost fun(last: number, next_to_last: number, opposite: number): number

---A bare wall, or a centre, is a mirror. At any other edge the field goes straight on.
---@param g Grid
---@param along integer? the field's axis, if it is a displacement
---@param side integer
---@return Ghost
local function ghost(g, along, side)
  local axis, edge = (side + 1) // 2, g.edges[edges.SIDES[side]]
  return function(last, next_to_last, opposite)
    if g.boundary[axis] ~= "wall" then return opposite end
    if edge and edges.option(edge) ~= "wall" then return 2 * last - next_to_last end
    return along == axis and -last or last
  end
end

---@param line number[]
---@param ends Ghost[]
---@param density boolean
---@return number[] slopes the change across each cell
local function slopes_of(line, ends, density)
  local count, slopes = #line, {}
  local before = ends[1](line[1], line[2] or line[1], line[count])
  local after = ends[2](line[count], line[count - 1] or line[1], line[1])
  for i, value in ipairs(line) do
    local slope = ((line[i + 1] or after) - (line[i - 1] or before)) / 2
    slopes[i] = density and math.max(-2 * value, math.min(slope, 2 * value)) or slope
  end
  return slopes
end

---@param line number[]
---@param slopes number[]
---@param cells integer
---@return number[]
local function cell_means(line, slopes, cells)
  -- In units in which an old cell is `cells` wide and a new one `width`, every edge is whole.
  local width, means = #line, {}
  for i = 1, cells do
    local low, sum = (i - 1) * width, 0
    while low < i * width do
      local old = low // cells + 1
      local high = math.min(old * cells, i * width)
      local from_centre = (low + high - (2 * old - 1) * cells) / (2 * cells)
      sum = sum + (high - low) * (line[old] + slopes[old] * from_centre)
      low = high
    end
    means[i] = sum / width
  end
  return means
end

---Resamples each row, and returns the transpose: the other axis is then the fastest.
---@param values number[]
---@param width integer of a row
---@param cells integer in a new row
---@param ends Ghost[]
---@param density boolean
---@return number[]
local function resample_rows(values, width, cells, ends, density)
  local rows, result = #values // width, {}
  for i = 1, rows * cells do result[i] = 0 end
  for row = 1, rows do
    local line = table.move(values, (row - 1) * width + 1, row * width, 1, {})
    if cells ~= width then line = cell_means(line, slopes_of(line, ends, density), cells) end
    for i = 1, cells do result[(i - 1) * rows + row] = line[i] end
  end
  return result
end

---The mean of a field over a disc or a sphere.
---@param values number[]
---@param geometry string
---@return number
local function round_mean(values, geometry)
  local power, sum = geometry == "disc" and 2 or 3, 0
  for i, value in ipairs(values) do sum = sum + value * (i ^ power - (i - 1) ^ power) end
  return sum / (#values) ^ power
end

---A 1D field becomes constant in y on a 2D grid.
---@param values number[] changed in place
---@param field { density: boolean, along: integer? }
---@param old Grid
---@param new Grid
---@return number[]
return function(values, field, old, new)
  if field.density then
    -- The integrator may leave a density below zero by its tolerance.
    for i, value in ipairs(values) do values[i] = math.max(value, 0) end
  end
  local mean = field.density and old.geometry ~= "flat" and round_mean(values, old.geometry)
  for axis = 1, new.dim do
    values = resample_rows(values, old.cells[axis] or 1, new.cells[axis],
      { ghost(old, field.along, 2 * axis - 1), ghost(old, field.along, 2 * axis) }, field.density)
  end
  if mean and mean > 0 then
    local factor = mean / round_mean(values, old.geometry)
    for i, value in ipairs(values) do values[i] = factor * value end
  end
  return values
end
