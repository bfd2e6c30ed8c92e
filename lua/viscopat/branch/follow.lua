-- Pseudo-arclength continuation: a step along the tangent, and then back onto the branch.
local locate = require "viscopat.branch.locate"
local magnitude = require "viscopat.magnitude"

local FIRST_STEP, LEAST_STEP = 0.01, 1e-6

-- Multiples of the first step, to try in turn beside a fork.
local FORK_STEPS, MIXED_STEPS = { 1, 0.3, 0.1, 0.03, 0.01 }, { 1, 2, 4, 8, 16, 0.3, 0.1 }

-- In radians: what a step aims to turn by, and the most that it may.
local USUAL_TURN, MOST_TURN = 0.12, 0.4

---@class Walk
---@field problem Problem
---@field start Start
---@field step number the longest
---@field room integer how many more points there may be
---@field add fun(node: Node, side: integer): string? returns why the point cannot be kept
---@field along viscopat.Array? the direction of the parameter
---@field origin Node?

---@param problem Problem
---@param x viscopat.Array?
---@param direction viscopat.Array|string or why there is no x
---@return Node? node
---@return string? message
local function node_at(problem, x, direction)
  if not x then return nil, direction end
  local tangent, message = problem.handle:tangent(x, direction)
  return tangent and { x = x, tangent = tangent }, message
end

---@param problem Problem
---@param value number
---@return number? the end of the range that the value is beyond
local function beyond(problem, value)
  return value < problem.low and problem.low or value > problem.high and problem.high or nil
end

---The next point, which is at the end of the range if the step would pass that.
---@param problem Problem
---@param a Node
---@param step number
---@return Node? node
---@return string? message
local function advance(problem, a, step)
  local handle, last = problem.handle, #a.x
  local guess = a.x + a.tangent * step
  local x, message = guess, nil
  if not beyond(problem, guess[last]) then x, message = handle:correct(guess, a.tangent) end
  local edge = x and beyond(problem, x[last])
  if edge then
    guess = a.x + (x - a.x) * ((edge - a.x[last]) / (x[last] - a.x[last]))
    guess[last] = edge
    x, message = handle:correct(guess)
  end
  if x and problem:length(x - guess) > MOST_TURN * step then
    x, message = nil, "the branch has a corner"
  end
  return node_at(problem, x, message or a.tangent)
end

---@param problem Problem
---@param x viscopat.Array
---@return viscopat.Array
local function departure(problem, x)
  local values = problem:values(x, problem.fields[1])
  return values - values:mean()
end

---How far ahead the pattern would vanish, if it is about to.
---@param problem Problem
---@param a Node
---@param step number
---@return number?
local function vanishing(problem, a, step)
  local now, change = departure(problem, a.x), departure(problem, a.tangent)
  local distance = -(now * now):sum() / (now * change):sum()
  if not (distance > 1e-6 and distance < 1.5 * step) then return nil end
  local left = now + change * distance
  return (left * left):sum() < 0.01 * (now * now):sum() and distance or nil
end

---The uniform state that a branch runs into.
---@param problem Problem
---@param a Node
---@param distance number
---@return Node?
local function uniform_end(problem, a, distance)
  local now = departure(problem, a.x)
  local x = locate.fork(problem, a.x + a.tangent * distance, now)
  if not x or beyond(problem, x[#x]) or problem:length(x - a.x) > 2 * distance
    or departure(problem, x):max() > 1e-3 * now:max() then
    return nil
  end
  local rates = problem.handle:rates(x)
  return rates and { x = x, rates = rates, event = "branch" }
end

---@param walk Walk
---@param a Node
---@param b Node
---@return boolean
local function passes_start(walk, a, b)
  local handle, chord, way = walk.problem.handle, b.x - a.x, walk.start.x - a.x
  local part = handle:dot(way, chord) / handle:dot(chord, chord)
  return part > 0 and part <= 1
    and walk.problem:length(way - chord * part) < MOST_TURN / 4 * walk.problem:length(chord)
end

---A step that is short enough, with its events.
---@param problem Problem
---@param a Node
---@param step number
---@return Node[]? nodes
---@return number|string next the next step, or a message
local function stride(problem, a, step)
  local failure = "events lie too close together"
  while step >= LEAST_STEP do
    local b, message = advance(problem, a, step)
    local turn = b and problem:length(b.tangent - a.tangent)
    if b and turn > MOST_TURN then
      message = "the branch has a corner"
    elseif b then
      b.rates, message = problem.handle:rates(b.x)
      local nodes, trouble
      if b.rates then nodes, trouble = locate.events(problem, a, b) end
      if trouble then return nil, trouble end
      if nodes then
        nodes[#nodes + 1] = b
        return nodes, step * math.max(0.5, math.min(USUAL_TURN / turn, 1.6))
      end
    end
    failure, step = message or failure, step / 2
  end
  return nil, failure
end

---Follows one side of the start.
---@param walk Walk
---@param a Node the first point, which has been added
---@param side integer
---@return string why it ended
---@return string? message
local function follow_side(walk, a, side)
  local problem, last = walk.problem, #a.x
  local function size(x) return problem:length(x - walk.along * x[last]) end
  local step, first_size = math.min(FIRST_STEP, walk.step), math.max(size(a.x), 1)
  if not walk.start.is_fork then step = math.max(step, walk.step / 4) end
  while a.x[last] ~= (a.tangent[last] > 0 and problem.high or problem.low) do
    if walk.room <= 0 then return "max_points" end
    step = math.min(step, walk.step * math.max(1, size(a.x) / first_size))
    local distance = vanishing(problem, a, step)
    if distance and distance > FIRST_STEP then
      step = 0.6 * distance
    elseif distance then
      local final = uniform_end(problem, a, distance)
      if final then return "uniform", walk.add(final, side) end
    end
    local nodes, next_step = stride(problem, a, step)
    if not nodes then return "failed", ("past %s, %s"):format(problem:where(a.x), next_step) end
    local b = nodes[#nodes]
    if passes_start(walk, a, b) then
      local reach = problem:length(walk.start.x - a.x)
      for _, node in ipairs(nodes) do
        if problem:length(node.x - a.x) < 0.999 * reach then walk.add(node, side) end
      end
      return "closed", walk.add(walk.origin, side)
    end
    for _, node in ipairs(nodes) do
      local trouble = walk.add(node, side)
      if trouble then return "failed", trouble end
    end
    a, step = b, next_step
  end
  return "range"
end

---Whether the two sides of a fork are shifted or mirrored copies of each other.
---@param problem Problem
---@param fork viscopat.Array
---@param a viscopat.Array
---@param b viscopat.Array
---@return boolean
local function are_twins(problem, fork, a, b)
  local g, last = problem.grid, #fork
  if math.abs(a[last] - b[last])
    > 1e-3 * math.abs(a[last] - fork[last]) + 1e-8 * (problem.high - problem.low) then
    return false
  end
  local one, other = problem:values(a, problem.fields[1]), problem:values(b, problem.fields[1])
  local nx, ny, apart = g.cells[1], g.cells[2] or 1, one - other
  local mirrored, varies, size = { 0, 0 }, { 0, 0 }, magnitude(apart)
  for j = 0, ny - 1 do
    for i = 1, nx do
      local at, images = j * nx + i, { j * nx + nx + 1 - i, (ny - 1 - j) * nx + i }
      for axis, first in ipairs{ j * nx + 1, i } do
        mirrored[axis] = math.max(mirrored[axis], math.abs(one[at] - other[images[axis]]))
        varies[axis] = math.max(varies[axis], math.abs(apart[at] - apart[first]))
      end
    end
  end
  for axis = 1, g.dim do
    local is_shifted = g.boundary[axis] == "periodic" and varies[axis] > size / 2
    if is_shifted or mirrored[axis] < 1e-3 * size then return true end
  end
  return false
end

---The first point on one side of a fork. Several waves keep their proportions only at some
---distance from it.
---@param walk Walk
---@param side integer
---@return Node? node
---@return string? message
local function beside_fork(walk, side)
  local problem, start, message = walk.problem, walk.start, nil
  local direction, first = start.direction * side, math.min(FIRST_STEP, walk.step)
  for _, factor in ipairs(start.is_mixed and MIXED_STEPS or FORK_STEPS) do
    local step = first * factor
    local x, failure = problem.handle:correct(start.x + direction * step, direction)
    local way = x and x - start.x
    if x and start.is_mixed then way[#way] = 0 end
    if x and problem:length(way) < (start.is_mixed and 1.05 or 3) * step then
      local node
      node, failure = node_at(problem, x, direction)
      if node and not beyond(problem, x[#x]) then return node end
    end
    message = failure
  end
  return nil, ("beside %s, %s"):format(problem:where(walk.start.x),
    message or "no branch of that shape stays within the range")
end

---Follows a branch both ways from its start, unless one way shows all.
---@param walk Walk
---@return { why: string, message: string? }[] ends by side: first 1, then −1
return function(walk)
  local problem, start, ends, firsts = walk.problem, walk.start, {}, {}
  walk.along = start.x * 0
  walk.along[#start.x] = 1
  walk.origin = { x = start.x, event = start.is_fork and "branch" or nil,
    rates = problem:must(problem.handle:rates(start.x)) }
  local trouble = walk.add(walk.origin, 1)
  if trouble then problem:must(nil, trouble) end
  for i, side in ipairs{ 1, -1 } do
    if start.is_fork then
      firsts[i] = { beside_fork(walk, side) }
    else
      firsts[i] = { node_at(problem, start.x, start.direction * side) }
    end
  end
  if start.is_fork and firsts[1][1] and firsts[2][1]
    and are_twins(problem, start.x, firsts[1][1].x, firsts[2][1].x) then
    firsts[2] = nil
  end
  for i, first in ipairs(firsts) do
    local node, message, side = first[1], first[2], 3 - 2 * i
    if node then node.rates, message = problem.handle:rates(node.x) end
    if node and node.rates and start.is_fork then message = walk.add(node, side) end
    local why = "failed"
    if not message then why, message = follow_side(walk, node, side) end
    ends[i] = { why = why, message = message }
    if why == "closed" then break end
  end
  return ends
end
