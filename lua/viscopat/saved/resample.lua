-- Moves a field to another grid.
--
-- Along each axis in turn, the field is a straight line within each old cell, and each new cell
-- takes the mean of what it covers. That is second order, keeps the total, and changes nothing on
-- the same grid. A density's slopes are cut where a line would go below zero.
local grid = require "viscopat.simulation.grid"

---@param line number[]
---@param symmetry string see grid.symmetry
---@param density boolean
---@return number[] slopes the change across each cell
local function slopes_of(line, symmetry, density)
  local count, slopes = #line, {}
  local before, after = line[count], line[1]
  if symmetry ~= "periodic" then
    local sign = symmetry == "odd" and -1 or 1
    before, after = sign * line[1], sign * line[count]
  end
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
---@param symmetry string
---@param density boolean
---@return number[]
local function resample_rows(values, width, cells, symmetry, density)
  local rows, result = #values // width, {}
  for i = 1, rows * cells do result[i] = 0 end
  for row = 1, rows do
    local line = table.move(values, (row - 1) * width + 1, row * width, 1, {})
    if cells ~= width then line = cell_means(line, slopes_of(line, symmetry, density), cells) end
    for i = 1, cells do result[(i - 1) * rows + row] = line[i] end
  end
  return result
end

---A 1D field becomes constant in y on a 2D grid.
---@param values number[] changed in place
---@param field { density: boolean, along: integer? }
---@param old Grid
---@param new Grid
---@return number[]
return function(values, field, old, new)
  local density = field.density
  if density then
    -- The integrator may leave a density below zero by its tolerance.
    for i, value in ipairs(values) do values[i] = math.max(value, 0) end
  end
  for axis = 1, new.dim do
    values = resample_rows(values, old.cells[axis] or 1, new.cells[axis],
      grid.symmetry(old, field.along, axis), density)
  end
  return values
end
