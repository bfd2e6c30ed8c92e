-- state:error(): how far a steady state, or an event, lies from that of the true equations. It is
-- found again on two finer grids.
local core = require "viscopat.core.simulation"
local errors = require "viscopat.simulation.error"
local follow = require "viscopat.branch.follow"
local grid = require "viscopat.simulation.grid"
local magnitude = require "viscopat.magnitude"
local problems = require "viscopat.branch.problem"
local start = require "viscopat.branch.start"
local state = require "viscopat.branch.state"

-- An event is approached from this many points away, in turn, and given up after this many.
local AWAY, MOST_POINTS = { 3, 8, 20 }, 60

-- Relative errors below these are those of Newton's method, and of the fields at a branch point.
local ROUNDING, FORK_ROUNDING = 1e-7, 1e-3

---A point near an event, with no other event between them.
---@param points table[]
---@param event table one of them
---@param most integer how many points away
---@return table
local function anchor(points, event, most)
  local best, reach, index = event, 0, 1
  while points[index] ~= event do index = index + 1 end
  for side = -1, 1, 2 do
    for away = 1, most do
      local point = points[index + side * away]
      if not point or point.event then break end
      if away > reach then best, reach = point, away end
    end
  end
  return best
end

---The like of an event on another grid: the first of its kind on the way from a nearby state.
---@param fine Problem
---@param from Start
---@param event table
---@return viscopat.Array
local function meet(fine, from, event)
  local walk, counts, found = { problem = fine, start = from, step = 0.05, room = math.huge }, {}
  from.direction = from.direction * (event.parameter < from.x[#from.x] and -1 or 1)
  function walk.add(node, side)
    counts[side] = (counts[side] or 0) + 1
    if not found and node.event == event.event
      and state.measure(fine, node).growing == event.growing then
      found, walk.room = node.x, 0
    end
    return counts[side] > MOST_POINTS and "far enough" or nil
  end
  follow(walk)
  return found or error("the branch has no such event nearby", 0)
end

---@param problem Problem
---@param point table
---@param near table the point to start from
---@param g Grid
---@return Rung
local function climb(problem, point, near, g)
  local fine = problems.new({ model = problem.model, parameter = problem.parameter, grid = g,
    range = { problem.first, problem.last }, order = problem.order }, "state:error")
  local from = start.from(fine, state.new(problem, near))
  local x = point.event and meet(fine, from, point) or from.x
  local rung = { fields = {}, sizes = {}, grid = g, parameter = x[#x],
    flat = point.event == "branch" and FORK_ROUNDING or ROUNDING }
  for _, name in ipairs(problem.fields) do
    local values = problem:values(near.x, name)
    rung.sizes[name] = magnitude(values)
    rung.fields[name] = core.regrid(grid.flatten(g, {}), grid.flatten(problem.grid, {}),
      fine:values(x, name), "points")
  end
  return rung
end

---@param problem Problem
---@param point table
---@param points table[]? the branch's, if the point is an event
---@return viscopat.Error
return function(problem, point, points)
  local own, ratio = {}, problem.grid.dim == 1 and 2 or 1.5
  local result, below = { absolute = {}, difference = {}, relative = math.huge }, nil
  for _, name in ipairs(problem.fields) do
    own[name], result.absolute[name] = problem:values(point.x, name), math.huge
  end
  result.parameter = point.event and math.huge
  for k = 1, 2 do
    local g, gain = errors.refine(problem.grid, ratio ^ k), ratio ^ problem.order
    local rung, failure
    for _, away in ipairs(AWAY) do
      local near = point.event and anchor(points, point, away) or point
      rung, failure = errors.attempt(climb, problem, point, near, g)
      if rung or near == point then break end
    end
    if not rung then
      result.converged = false
      result.reason = ("on %s, the %s was not found again"):format(grid.describe(g),
        point.event and "event" or "state")
      result.failure = failure
      break
    end
    result = errors.estimate(own, rung, below, gain, rung.flat)
    if point.event then
      local change = below and rung.parameter - below.parameter or 0
      result.parameter = math.abs(rung.parameter + change / (gain - 1) - point.parameter)
      local rounding = ROUNDING * (problem.high - problem.low)
      if result.converged and math.abs(change) > errors.AGREEMENT * result.parameter + rounding then
        result.converged = false
        result.reason = ("on %s and on %s the event still differs by %.2g in %s"):format(
          grid.describe(below.grid), grid.describe(g), math.abs(change), problem.parameter)
      end
    end
    below = rung
  end
  return setmetatable(result, errors.metatable)
end
