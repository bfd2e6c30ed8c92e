-- Follows a branch, and keeps its points: in a list, in the file, and on the progress line.
local file = require "viscopat.branch.file"
local follow = require "viscopat.branch.follow"
local progress = require "viscopat.progress"
local state = require "viscopat.branch.state"

local ENDS = {
  range = "it reaches the end of the range", uniform = "it returns to the uniform state",
  closed = "it closes into a loop", max_points = "it has max_points points",
}

---@param problem Problem
---@param x viscopat.Array
---@return string? trouble
local function negative_density(problem, x)
  for _, name in ipairs(problem.densities) do
    local values = problem:values(x, name)
    if values:min() < -1e-6 * values:max() - 1e-12 then
      return ("at %s, the density %s is negative"):format(problem:where(x), name)
    end
  end
  return nil
end

---The largest second difference along an axis. Beyond a bare wall lies the mirror image.
---@param values number[]
---@param g Grid
---@param axis integer
---@return number
local function greatest_bend(values, g, axis)
  local count, stride, bend = g.cells[axis], axis == 1 and 1 or g.cells[1], 0
  local outside = ({ periodic = (count - 1) * stride, wall = 0 })[g.boundary[axis]]
  for i, value in ipairs(values) do
    local place = (i - 1) // stride % count
    local before = place > 0 and i - stride or outside and i + outside
    local after = place < count - 1 and i + stride or outside and i - outside
    if before and after then
      bend = math.max(bend, math.abs(values[before] - 2 * value + values[after]))
    end
  end
  return bend
end

---A field that bends more between neighbouring cells than a wave of a few cells does.
---@param problem Problem
---@param x viscopat.Array
---@return string? name
local function too_sharp(problem, x)
  local g, cells = problem.grid, problem.order == 2 and 8 or 5
  for _, name in ipairs(problem.fields) do
    local array = problem:values(x, name)
    local low, high, values, bend = array:min(), array:max(), array:totable(), 0
    for axis = 1, g.dim do bend = math.max(bend, greatest_bend(values, g, axis)) end
    if bend > (high - low) * (1 - math.cos(2 * math.pi / cells)) * 1.05
      and high - low > 1e-6 * math.max(high, -low) + 1e-9 then
      return name
    end
  end
  return nil
end

---A function that gives a notice, once for each kind of doubt about a node.
---@param problem Problem
---@return fun(node: Node)
local function doubter(problem)
  local neutral_points, told_incomplete, sharp = 0, false, nil
  return function(node)
    if not sharp then
      sharp = too_sharp(problem, node.x)
      if sharp then
        progress.notice(("at %s, %s is too sharp for the grid, so values and events may be the "
          .. "grid's own; follow the branch again with more cells"):format(problem:where(node.x),
          sharp))
      end
    end
    local neutral = false
    for _, rate in ipairs(node.rates) do
      neutral = neutral or math.abs(rate.re) + math.abs(rate.im) < rate.neutral
    end
    neutral_points = neutral_points + (neutral and not node.event and 1 or 0)
    if neutral and not node.event and neutral_points == 3 then
      progress.notice(("the steady states near %s are not isolated: a disturbance neither grows "
        .. "nor decays, so the branch is one of many. Turnover of a field whose amount is free, or "
        .. "a tether, would make them isolated, unless far-apart peaks are the cause")
        :format(problem:where(node.x)))
    end
    if not (node.rates.complete or told_incomplete) then
      told_incomplete = true
      progress.notice(("near %s, not all growth rates could be resolved, so more disturbances may "
        .. "grow than are counted, and events may be missed"):format(problem:where(node.x)))
    end
  end
end

---@param problem Problem
---@param options { step: number, max_points: integer, output: string? }
---@param start Start
---@return table[] points in order along the branch
---@return table attributes
return function(problem, options, start)
  local writer <close> = options.output and file.create(options.output, problem, start) or nil
  local meter <close> = progress.new("branch")
  local points, reached, doubt = {}, { [1] = -1, [-1] = 0 }, doubter(problem)
  local walk = { problem = problem, start = start, step = options.step, room = options.max_points }
  function walk.add(node, side)
    local trouble = negative_density(problem, node.x)
    if trouble then return trouble end
    local point = state.measure(problem, node)
    reached[side], walk.room = reached[side] + side, walk.room - 1
    point.position = reached[side]
    table.insert(points, side > 0 and #points + 1 or 1, point)
    if writer then writer:add(point) end
    doubt(node)
    meter:update(nil, ("point %d, at %s"):format(#points, problem:where(node.x)))
  end
  local status, reasons = "finished", {}
  local ends = follow(walk)
  -- A start at the end of the range has only one way to go.
  for i = #ends, 1, -1 do
    local is_idle = ends[i].why == "range" and reached[3 - 2 * i] == 0
    if is_idle and #ends == 2 then table.remove(ends, i) end
  end
  for _, last in ipairs(ends) do
    local reason = last.message or ENDS[last.why]
    if (last.why == "failed" or last.why == "max_points") and reason ~= reasons[1] then
      status = "stopped"
      progress.notice(("the branch stops short, and keeps its %d points: %s"):format(#points,
        reason))
    end
    if reason ~= reasons[1] then reasons[#reasons + 1] = reason end
  end
  local reason = table.concat(reasons, "; ")
  if writer then writer:finish(status, reason) end
  return points, { status = status, reason = reason, start = start.text, file = options.output }
end
