-- Sampled at the centres, a jump moves to the nearest face, and a small patch may be missed. Grids
-- can then agree on the wrong start. So a finer grid takes the mean of a cell that has a jump.
local jumps = {}

-- The samples along each axis of a cell.
local SAMPLES = 16

---@param k integer
---@return number offset of that sample from the centre, in cells
local function offset(k) return (k - 0.5) / SAMPLES - 0.5 end

---Whether most of the function's change along a line lies between two neighbouring samples.
---@param f fun(x: number, y: number?): number
---@param x number
---@param y number
---@param dx number the line's extent
---@param dy number
---@return boolean
local function has_jump(f, x, y, dx, dy)
  local low, high, leap, last = math.huge, -math.huge, 0, nil
  for k = 1, SAMPLES do
    local value = f(x + offset(k) * dx, y + offset(k) * dy)
    low, high = math.min(low, value), math.max(high, value)
    leap, last = math.max(leap, math.abs(value - (last or value))), value
  end
  return leap > (high - low) / 2
end

---The function that gives f at a cell's centre, or its mean over the cell if it jumps there.
---@param f function of x, or of x and y
---@param g Grid
---@return function
function jumps.averaged(f, g)
  local is_plane = g.dim == 2
  local dx, dy = g.length[1] / g.cells[1], is_plane and g.length[2] / g.cells[2] or 0
  local function call(x, y)
    if is_plane then return f(x, y) end
    return f(x)
  end
  local function number(x, y)
    local value = call(x, y)
    return type(value) == "number" and value or 0 / 0
  end
  return function(x, y)
    y = y or 0
    if not (has_jump(number, x, y, dx, 0) or is_plane and has_jump(number, x, y, 0, dy)) then
      return call(x, y)
    end
    local sum, rows = 0, is_plane and SAMPLES or 1
    for j = 1, rows do
      for i = 1, SAMPLES do sum = sum + number(x + offset(i) * dx, y + offset(j) * dy) end
    end
    return sum / (rows * SAMPLES)
  end
end

return jumps
