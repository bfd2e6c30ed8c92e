-- The modes of a uniform state on a grid: their shapes, and where each begins to grow.
local array = require("viscopat.array").array
local check = require "viscopat.check"
local critical = require("viscopat.stability").critical
local grid = require "viscopat.simulation.grid"
local locate = require "viscopat.branch.locate"

local modes = {}

local PARTS, HALVINGS, MOST_RADIAL = 64, 50, 40

local whole = check.integer{ min = -100000, max = 100000 }

---The `mode` option, as a list of waves { mx, my }.
---@param value any
---@param name string
---@return integer[][]
function modes.rule(value, name)
  if type(value) == "number" then return { { check.integer{ min = 0 }(value, name), 0 } } end
  if check.kind(value) ~= "table" or #value == 0 then
    check.reject(value, name, "a whole number, a pair { mx, my }, or a list of pairs")
  end
  local function pair(wave, place)
    if #check.list(whole)(wave, place) ~= 2 then check.reject(wave, place, "a pair { mx, my }") end
    return check.list(whole)(wave, place)
  end
  if type(value[1]) == "number" then return { pair(value, name) } end
  return check.list(pair)(value, name)
end

---The mean of a plane wave over its directions, and that mean's slope: J₀ in a disc, and sin z / z
---in a sphere.
---@param geometry string
---@param z number
---@return number value
---@return number slope
local function radial(geometry, z)
  if geometry == "sphere" then return math.sin(z) / z, (math.cos(z) - math.sin(z) / z) / z end
  local count, value, slope = 16 + math.ceil(z), 0, 0
  for i = 1, count do
    local along = math.cos(math.pi * (i - 0.5) / count)
    value, slope = value + math.cos(z * along), slope - along * math.sin(z * along)
  end
  return value / count, slope / count
end

---@param g Grid
---@param wave integer[]
---@return number k
---@return number[] along each axis
local function wavenumber(g, wave)
  if g.geometry ~= "flat" then
    local low, high = wave[1] * math.pi + 0.3, (wave[1] + 0.5) * math.pi
    for _ = 1, HALVINGS do
      local middle = (low + high) / 2
      local same = select(2, radial(g.geometry, middle)) * select(2, radial(g.geometry, low)) > 0
      if same then low = middle else high = middle end
    end
    return low / g.length[1], { low / g.length[1], 0 }
  end
  local k = { 0, 0 }
  for axis = 1, g.dim do
    k[axis] = wave[axis] * (g.boundary[axis] == "periodic" and 2 or 1) * math.pi / g.length[axis]
  end
  return math.sqrt(k[1] ^ 2 + k[2] ^ 2), k
end

---A wave's values on the cells.
---@param g Grid
---@param wave integer[]
---@return viscopat.Array
function modes.shape(g, wave)
  local xs, ys, values = grid.centres(g, 1), g.dim == 2 and grid.centres(g, 2) or { 0 }, {}
  local oblique = g.boundary[1] == "periodic" and g.boundary[2] == "periodic"
  local _, k = wavenumber(g, wave)
  for _, y in ipairs(ys) do
    for _, x in ipairs(xs) do
      values[#values + 1] = g.geometry ~= "flat" and radial(g.geometry, k[1] * x)
        or oblique and math.cos(k[1] * x + k[2] * y) or math.cos(k[1] * x) * math.cos(k[2] * y)
    end
  end
  return array(values)
end

---@param waves integer[][]
---@param g Grid
---@return string
function modes.describe(waves, g)
  local parts = {}
  for i, wave in ipairs(waves) do
    parts[i] = g.dim == 1 and tostring(wave[1]) or ("{ %d, %d }"):format(wave[1], wave[2])
  end
  return "mode " .. table.concat(parts, " + ")
end

---Refuses waves that the grid cannot hold, or that do not start together.
---@param problem Problem
---@param waves integer[][]
local function check_waves(problem, waves)
  local g = problem.grid
  for _, wave in ipairs(waves) do
    if g.dim == 1 and (wave[2] ~= 0 or wave[1] < 0) then
      check.fail("%s: on a 1D grid, mode must be one whole number >= 0", problem.name)
    end
    for axis = 1, g.dim do
      if math.abs(wave[axis]) * (g.boundary[axis] == "periodic" and 4 or 2) > g.cells[axis] then
        check.fail("%s: %s needs at least 4 cells to a wavelength, but the grid has %s",
          problem.name, modes.describe({ wave }, g), grid.describe(g))
      end
    end
    local k, own = wavenumber(g, waves[1]), wavenumber(g, wave)
    if math.abs(own - k) > 1e-6 * k then
      check.fail("%s: the waves of a mode must start together, but their wavenumbers are %.8g and "
        .. "%.8g; for hexagons, make the sides' ratio math.sqrt(3)", problem.name, k, own)
    end
  end
end

---The roots that grow at a value, and the frequency of the root that is nearest to zero growth.
---@param problem Problem
---@param k number
---@param value number
---@return integer count
---@return number frequency
---@return number largest the size of the largest real part
local function growing(problem, k, value)
  local count, nearest, largest = 0, { re = math.huge, im = 0 }, 0
  local dim = problem.grid.geometry == "flat" and problem.grid.dim or 2
  for _, root in ipairs(problem:model_at(value):roots(k, { dim = dim })) do
    if root.re > 0 then count = count + 1 end
    if root.re ~= 0 and math.abs(root.re) < math.abs(nearest.re) then nearest = root end
    largest = math.max(largest, math.abs(root.re))
  end
  return count, math.abs(nearest.im), largest
end

---The first value at which a root at this wavenumber changes sides, without a grid.
---@param problem Problem
---@param k number
---@param only_real boolean
---@return number? value
---@return number? frequency
local function crossing(problem, k, only_real)
  local low, first, last = problem.first, problem.first, problem.last
  local count = growing(problem, k, low)
  for part = 1, PARTS do
    local high = first + (last - first) * part / PARTS
    local function differs(value)
      local change = growing(problem, k, value) - count
      return change ~= 0 and (change % 2 == 1 or not only_real)
    end
    if differs(high) then
      for _ = 1, HALVINGS do
        if differs((low + high) / 2) then high = (low + high) / 2 else low = (low + high) / 2 end
      end
      return high, (select(2, growing(problem, k, high)))
    end
    low = high
  end
  return nil
end

---@param problem Problem
---@return integer[] wave
---@return number value
---@return number frequency
local function first_to_grow(problem)
  local g, best, at, frequency = problem.grid, { 0, 0 }, nil, 0
  if g.geometry == "flat" then
    local found, k
    found, at, k, frequency = pcall(critical, problem.model, problem.parameter, problem.first,
      problem.last, { length = g.length, boundary = g.boundary })
    if not found then
      if type(at) ~= "string" then error(at, 0) end
      check.fail("%s: %s, or give mode or from", problem.name,
        at:gsub("^.-:%d+: ", ""):gsub("^vp%.critical: ", ""))
    end
    local step_x, step_y = wavenumber(g, { 1, 0 }), wavenumber(g, { 0, 1 })
    for my = g.dim == 2 and math.ceil(k / step_y) or 0, 0, -1 do
      local kx = math.sqrt(math.max(k ^ 2 - (my * step_y) ^ 2, 0))
      local wave = { math.floor(kx / step_x + 0.5), my }
      if math.abs(wavenumber(g, wave) - k) <= 1e-9 * k then best = wave end
    end
    return best, at, frequency
  end
  for m = 1, math.min(MOST_RADIAL, g.cells[1] // 2) do
    local value, own = crossing(problem, wavenumber(g, { m, 0 }), false)
    if value and not (at and math.abs(at - problem.first) <= math.abs(value - problem.first)) then
      best, at, frequency = { m, 0 }, value, own
    end
  end
  return best, at or check.fail("%s: no mode begins or ceases to grow between %s = %g and %g",
    problem.name, problem.parameter, problem.first, problem.last), frequency
end

---Refuses a value at which a root changes sides through infinity, and not through zero.
---@param problem Problem
---@param waves integer[][]
---@param value number
local function check_finite(problem, waves, value)
  local k, inwards = wavenumber(problem.grid, waves[1]), (problem.low + problem.high) / 2 - value
  local way = (inwards < 0 and -1 or 1) * math.min(math.abs(value), problem.high - problem.low)
  local function largest(part) return (select(3, growing(problem, k, value + part * way))) end
  if largest(1e-7) > 100 * largest(1e-3) then
    check.fail("%s: %s has no steady onset at %s = %.6g, where %s", problem.name,
      modes.describe(waves, problem.grid), problem.parameter, value, locate.SINGULAR)
  end
end

---Where a mode begins to grow without a grid; by default the first that does.
---@param problem Problem
---@param waves integer[][]?
---@return number value
---@return integer[][] waves
function modes.onset(problem, waves)
  local g, name = problem.grid, problem.name
  if not waves then
    local wave, value, frequency = first_to_grow(problem)
    if frequency > 0 or wave[1] + wave[2] == 0 then
      check.fail("%s: the first onset, at %s = %.6g, %s, so no steady pattern starts there; give "
        .. "another mode or from, or follow the uniform state with mode = 0", name,
        problem.parameter, value,
        frequency > 0 and ("oscillates with the frequency %.4g"):format(frequency) or "is uniform")
    end
    check_waves(problem, { wave })
    check_finite(problem, { wave }, value)
    return value, { wave }
  end
  check_waves(problem, waves)
  local value = crossing(problem, wavenumber(g, waves[1]), true)
    or check.fail("%s: %s has no steady onset between %s = %g and %g; widen the range, or give "
      .. "from", name, modes.describe(waves, g), problem.parameter, problem.first, problem.last)
  check_finite(problem, waves, value)
  return value, waves
end

return modes
