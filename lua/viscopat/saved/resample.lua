-- Moves a field to another grid.
--
-- Along each axis in turn, the field is a straight line within each old cell, and each new cell
-- takes the mean of what it covers. That is second order, keeps the total, and changes nothing on
-- the same grid. A density's slopes are cut where a line would go below zero.
--
-- A field of higher order is interpolated to that order instead, wherever it is smooth, and a
-- density through its logarithm. The total is then put right.
local edges = require "viscopat.simulation.edges"

-- A density whose logarithm changes by more than this from cell to cell is not smooth.
local STEEPEST = 2

---@class FieldKind
---@field density boolean
---@field along integer? its axis, if it is a displacement
---@field order integer? 2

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

---The line with more cells at each end, which repeat it or mirror it.
---@param line number[]
---@param mirror number? the sign of an image in a wall
---@param count integer
---@return table<integer, number>
local function extended(line, mirror, count)
  local width, result = #line, {}
  for i = 1 - count, width + count do
    local j = (i - 1) % (mirror and 2 * width or width) + 1
    result[i] = j <= width and line[j] or mirror * line[2 * width + 1 - j]
  end
  return result
end

---Lagrange's polynomial through the nearest cells.
---@param line table<integer, number>
---@param at number a position, in cells
---@param field FieldKind
---@return number? value unless the field is not smooth there
local function interpolate(line, at, field)
  local first = math.floor(at) + 1 - field.order // 2
  local last, sum, before = first + field.order - 1, 0, nil
  for i = first, last do
    local term = line[i]
    if field.density then
      term = math.log(term)
      local is_smooth = math.abs(term - (before or term)) <= STEEPEST
      if not is_smooth then return nil end
      before = term
    end
    for j = first, last do
      if j ~= i then term = term * (at - j) / (i - j) end
    end
    sum = sum + term
  end
  return field.density and math.exp(sum) or sum
end

---Raises the means of the new cells to the field's order.
---@param means number[] changed in place
---@param line number[]
---@param mirror number?
---@param field FieldKind
local function raise_order(means, line, mirror, field)
  local wide, wanted, total = extended(line, mirror, field.order // 2), 0, 0
  for i, mean in ipairs(means) do
    means[i] = interpolate(wide, (i - 0.5) * #line / #means + 0.5, field) or mean
    wanted, total = wanted + mean, total + means[i]
  end
  -- Between walls, the sum of a displacement is only of second order.
  if mirror == -1 or total == wanted then return end
  for i, value in ipairs(means) do
    means[i] = field.density and value * (wanted / total) or value + (wanted - total) / #means
  end
end

---Resamples each row, and returns the transpose: the other axis is then the fastest.
---@param values number[]
---@param field FieldKind
---@param old Grid
---@param axis integer
---@param cells integer in a new row
---@return number[]
local function resample_rows(values, field, old, axis, cells)
  local ends = { ghost(old, field.along, 2 * axis - 1), ghost(old, field.along, 2 * axis) }
  local mirror = old.boundary[axis] == "wall" and (field.along == axis and -1 or 1) or nil
  local width = old.cells[axis] or 1
  local rows, result = #values // width, {}
  for i = 1, rows * cells do result[i] = 0 end
  for row = 1, rows do
    local line = table.move(values, (row - 1) * width + 1, row * width, 1, {})
    if cells ~= width then
      local means = cell_means(line, slopes_of(line, ends, field.density), cells)
      if (field.order or 2) > 2 and width > 1 then raise_order(means, line, mirror, field) end
      line = means
    end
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
---@param field FieldKind
---@param old Grid
---@param new Grid
---@return number[]
return function(values, field, old, new)
  if field.density then
    -- The integrator may leave a density below zero by its tolerance.
    for i, value in ipairs(values) do values[i] = math.max(value, 0) end
  end
  local mean = field.density and old.geometry ~= "flat" and round_mean(values, old.geometry)
  for axis = 1, new.dim do values = resample_rows(values, field, old, axis, new.cells[axis]) end
  if mean and mean > 0 then
    local factor = mean / round_mean(values, old.geometry)
    for i, value in ipairs(values) do values[i] = factor * value end
  end
  return values
end
