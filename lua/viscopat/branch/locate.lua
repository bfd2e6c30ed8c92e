-- Finds special points of a branch: where it turns, where stability changes, where it forks, and
-- where the parameter has a given value.
local locate = {}

---@class Node
---@field x viscopat.Array
---@field tangent viscopat.Array?
---@field rates table? as the handle gives them
---@field event string?
---@field part number? how far it lies between two others

local MOST_TRIALS, CLOSE = 60, 1e-8

-- A fork is extrapolated from points at this distance from it, and at twice that.
local BESIDE = 1e-3

-- Below this step, events are no longer told apart by shortening it.
local SHORT = 2e-3

-- Beside a pole, the fastest rate is more than this many times those on its other side.
local POLE = 100

locate.SINGULAR = "a growth rate passes through infinity, so the equations are singular; a dashpot "
  .. "in parallel with the law prevents that"

-- At an event, a rate within this many times the neutral size is one of those that cross.
locate.CROSSING = 1e3

---The point between two others at which a measure changes its sign: by false position, or by
---halving where that is slow. Beside a fork a trial may fail, which leaves the best so far.
---@param problem Problem
---@param a Node
---@param b Node
---@param measure fun(node: Node): number?
---@return Node? found
local function between(problem, a, b, measure)
  local chord, ends = b.x - a.x, {}
  for i, node in ipairs{ a, b } do
    local value = measure(node)
    ends[i] = { part = i - 1, x = node.x, value = value, weight = value }
  end
  local enough = CLOSE * math.min(math.abs(ends[1].value), math.abs(ends[2].value))
  local kept, is_slow
  for _ = 1, MOST_TRIALS do
    local low, high = ends[1], ends[2]
    local share = low.weight / (low.weight - high.weight)
    share = share > 0 and share < 1 and not is_slow and share or 0.5
    local node = { part = low.part + share * (high.part - low.part) }
    node.x = problem.handle:correct(low.x + (high.x - low.x) * share, chord)
    local value = node.x and measure(node)
    if not value then break end
    local side = (value > 0) == (low.value > 0) and 1 or 2
    local old = ends[side]
    ends[side] = { part = node.part, x = node.x, value = value, weight = value, node = node }
    is_slow = math.abs(value) > 0.9 * math.abs(old.value)
    if math.abs(value) <= enough or ends[2].part - ends[1].part < CLOSE
      or math.abs((node.part - old.part) * value) < CLOSE * math.abs(old.value - value) then
      break
    end
    if kept == 3 - side then
      ends[kept].weight = ends[kept].weight * (is_slow and 0.5 or 1 - value / old.value)
    end
    kept = 3 - side
  end
  local best = math.abs(ends[1].value) < math.abs(ends[2].value) and 1 or 2
  return ends[best].node or ends[3 - best].node
end

---The point between two others at which the parameter has exactly this value.
---@param problem Problem
---@param a viscopat.Array
---@param b viscopat.Array
---@param value number
---@return viscopat.Array? x
---@return string? message
function locate.value(problem, a, b, value)
  local near = between(problem, { x = a }, { x = b }, function(node)
    return node.x[#a] - value
  end)
  if not near then return nil, "Newton's method did not converge" end
  near.x[#a] = value
  return problem.handle:correct(near.x)
end

---@param problem Problem
---@param node Node
---@return table? rates
local function rates_of(problem, node)
  node.rates = node.rates or problem.handle:rates(node.x)
  return node.rates
end

---@param node Node
---@param rank integer
---@return boolean
local function crosses(node, rank)
  local rate = node.rates[rank]
  return rate ~= nil and math.abs(rate.re) < locate.CROSSING * rate.neutral
end

---@param problem Problem
---@param a Node
---@param b Node
---@return Node?
local function turn(problem, a, b)
  local node = between(problem, a, b, function(trial)
    trial.tangent = trial.tangent or problem.handle:tangent(trial.x, a.tangent)
    return trial.tangent and trial.tangent[#a.x]
  end)
  return node and rates_of(problem, node) and node
end

---Where the rate of this rank, counted from the fastest growth, changes its sign. Once it decays,
---others may come before it, so there it is known by its frequency.
---@param problem Problem
---@param a Node
---@param b Node
---@param rank integer
---@return Node?
---@return boolean? is_pole whether a rate has changed its sign through infinity instead
local function crossing(problem, a, b, rank)
  local more, fewer = a.rates, b.rates
  if more.growing < rank then more, fewer = fewer, more end
  local growing, fastest = more[rank], more[1].re
  local node = between(problem, a, b, function(trial)
    local rates = rates_of(problem, trial)
    if not rates then return nil end
    if rates[rank] and rates[rank].re > 0 then
      -- The last trials beside a pole may give only rounding, so the greatest rate is kept.
      growing, fastest = rates[rank], math.max(fastest, rates[1].re)
    end
    local frequency = math.abs(growing.im)
    for i = rank, #rates do
      if math.abs(math.abs(rates[i].im) - frequency) <= frequency / 2 + growing.re then
        return rates[i].re
      end
    end
    return -growing.re
  end)
  if not node then return nil end
  local is_pole = fastest > POLE * more[1].re or not crosses(node, rank) and fastest >= more[1].re
    and problem:length(b.x - a.x) < SHORT
  for _, rate in ipairs(fewer) do
    is_pole = is_pole and fastest > POLE * (math.abs(rate.re) + math.abs(rate.im))
  end
  if is_pole then return node, true end
  local rate = crosses(node, rank) and node.rates[rank] or growing
  node.event = math.abs(rate.im) > locate.CROSSING * rate.neutral and "hopf" or "branch"
  return node
end

---Whether two rates are equal or conjugate, and so cross together.
---@param a table
---@param b table
---@return boolean
local function are_twins(a, b)
  return math.abs(a.re - b.re) + math.abs(math.abs(a.im) - math.abs(b.im)) < 10 * a.neutral
end

---The events between two points, in order; nil if a shorter step is needed to tell them apart.
---@param problem Problem
---@param a Node
---@param b Node
---@return Node[]?
---@return string? trouble that no shorter step would mend
function locate.events(problem, a, b)
  local found, last = {}, #a.x
  local fewer = math.min(a.rates.growing, b.rates.growing)
  local more = math.max(a.rates.growing, b.rates.growing)
  local is_short = problem:length(b.x - a.x) < SHORT
  if a.tangent[last] * b.tangent[last] < 0
    and math.abs(a.tangent[last] - b.tangent[last]) > CLOSE * (problem.high - problem.low) then
    if more - fewer ~= 1 and not is_short then return nil end
    found[1] = turn(problem, a, b)
    if not found[1] then return nil end
    -- A branch also turns where it meets a more symmetric one, but no rate crosses there.
    found[1].event = (more - fewer) % 2 == 1 and "fold" or "branch"
    if more - fewer == 1 then return found end
  end
  local rates = a.rates.growing == more and a.rates or b.rates
  for rank = fewer + 1, a.rates.complete and b.rates.complete and more or 0 do
    local known = rank > fewer + 1 and are_twins(rates[rank], rates[rank - 1])
    for _, node in ipairs(found) do known = known or crosses(node, rank) end
    if not known then
      local node, is_pole = crossing(problem, a, b, rank)
      if is_pole then return nil, ("near %s, %s"):format(problem:where(node.x), locate.SINGULAR) end
      if not (node and crosses(node, rank) or is_short) then return nil end
      for _, other in ipairs(found) do
        if node and math.abs(node.part - other.part) < 100 * CLOSE then node = nil end
      end
      found[#found + 1] = node
    end
  end
  table.sort(found, function(x, y) return x.part < y.part end)
  return found
end

---The point near x where a pattern of some shape leaves the uniform state, and its direction.
---@param problem Problem
---@param x viscopat.Array
---@param shape viscopat.Array
---@return viscopat.Array? fork
---@return viscopat.Array|string direction or a message
function locate.fork(problem, x, shape)
  local handle, near = problem.handle, {}
  local mode, message = handle:mode(x, shape)
  if not mode then return nil, message end
  local values = problem:values(x + mode * BESIDE) - problem:values(x)
  local agreement = 0
  for i = 1, #shape do agreement = agreement + values[i] * shape[i] end
  if agreement < 0 then mode = -mode end
  for i, distance in ipairs{ 2 * BESIDE, -2 * BESIDE, BESIDE, -BESIDE } do
    near[i], message = handle:correct(x + mode * distance, mode)
    if not near[i] then return nil, message end
    x = near[i] - mode * distance
  end
  local direction = near[3] - near[4]
  return ((near[3] + near[4]) * 4 - near[1] - near[2]) / 6, direction / problem:length(direction)
end

return locate
