-- sim:error(): how far a simulation's fields lie from the equations' true solution.
--
-- The run is repeated on a ladder of finer grids and tighter tolerances, at a higher order where
-- the edges allow it, until two rungs agree much better with each other than with the run.
local core = require "viscopat.core.simulation"
local grid = require "viscopat.simulation.grid"
local host = require "viscopat.core.host"
local info_of = require("viscopat.simulation.info").of
local magnitude = require "viscopat.magnitude"
local progress = require "viscopat.progress"
local setup = require "viscopat.simulation.setup"
local store = require "viscopat.core.store"

local errors = {}

-- Two rungs must differ by less than this part of the run's error, and of the fields' range.
local AGREEMENT, SAME_PATTERN = 0.35, 0.1
-- The most rungs, by the grid's dimension; and the last to try while the pattern keeps changing.
local RUNGS, LAST_HOPE = { 5, 3 }, 3
-- A field whose range is below this part of its size is flat, and is measured against its size.
local FLAT = 1e-9
-- Relative errors below this are rounding.
local ROUNDING = 1e-11
local TIGHTEST = 1e-12
-- How many times two runs are compared, to see when they part.
local LOOKS = 50

---@class viscopat.Error
---@field absolute table<string, number> the largest error of each field
---@field relative number the worst of them over its field's range
---@field converged boolean whether the finer grids agree well enough for that to mean anything
---@field difference table<string, viscopat.Array> each field less the best estimate of the truth
---@field parameter number? of a branch's event: the error in where it lies
---@field reason string? why it has not converged
---@field failure string? the error that ended a finer run

errors.AGREEMENT = AGREEMENT

errors.metatable = {
  __tostring = function(e)
    local parts = {}
    for name, value in pairs(e.absolute) do parts[#parts + 1] = ("%s %.2g"):format(name, value) end
    table.sort(parts)
    return ("relative error %.2g (absolute: %s)%s%s"):format(e.relative, table.concat(parts, ", "),
      e.parameter and (", and %.2g in the parameter"):format(e.parameter) or "",
      e.converged and "" or ", not converged: " .. e.reason)
  end,
}

---What a field's error is measured against.
---@param values viscopat.Array
---@param size number the field's at the start
---@param flat number? in place of FLAT
---@return number
local function scale_of(values, size, flat)
  local range = values:max() - values:min()
  size = math.max(size, magnitude(values))
  return range > (flat or FLAT) * size and range or size > 0 and size or 1
end

---Calls `work`, and returns its failure as a text. An interrupt is no failure.
---@param work function
---@param ... any
---@return any result
---@return string? failure
function errors.attempt(work, ...)
  local done, result = pcall(work, ...)
  if done then return result end
  if host.signal() or type(result) ~= "string" then error(result, 0) end
  return nil, (result:match("[^\n]*"):gsub("^.-:%d+: ", ""):gsub("^vp.simulation: ", ""))
end

---Takes a simulation that nobody watches to time t.
---@param state SimulationState
---@param t number
---@param label string for the progress line
function errors.advance(state, t, label)
  local meter <close> = progress.new(("%s, %s"):format(label, grid.describe(state.grid)))
  local handle, from = state.handle, state.handle:time()
  while handle:reached() < t do
    local reached = math.min(handle:step(), t)
    meter:update((reached - from) / (t - from), ("t = %.6g of %.6g"):format(reached, t))
  end
  handle:advance(t)
end

---The first time, up to t, at which two simulations on one grid show different patterns.
---@param a SimulationState
---@param b SimulationState
---@param t number
---@param label string for the progress line
---@return number?
function errors.parting(a, b, t, label)
  local meter <close> = progress.new(("%s, %s"):format(label, grid.describe(a.grid)))
  local fields = core.fields(a.model)
  for i = 1, LOOKS do
    meter:update((i - 1) / LOOKS, "testing for chaos")
    errors.advance(a, t * i / LOOKS, label)
    errors.advance(b, t * i / LOOKS, label)
    for _, field in ipairs(fields) do
      local own, other = a.handle:field(field.name), b.handle:field(field.name)
      local scale = math.max(scale_of(own, 0), 1e-3 * magnitude(own))
      if magnitude(own - other) > SAME_PATTERN * scale then return a.handle:time() end
    end
  end
  return nil
end

---The same grid with more cells. An axis of one cell stays so.
---@param g Grid
---@param factor number
---@return Grid
function errors.refine(g, factor)
  local finer = {}
  for key, value in pairs(g) do finer[key] = value end
  finer.cells = {}
  for axis, cells in ipairs(g.cells) do
    finer.cells[axis] = cells == 1 and 1 or math.ceil(cells * factor)
  end
  return finer
end

---@param g Grid
---@return boolean
function errors.allows_high_order(g)
  return (pcall(core.settle, grid.flatten(g, { order = 4 })))
end

---@class Rung
---@field fields table<string, viscopat.Array> on the run's own grid
---@field sizes table<string, number> each field's, at the start
---@field grid Grid
---@field flat number? in place of FLAT

---@param state SimulationState
---@param names string[]
---@param options table as setup.read gives them
---@return Rung
local function climb(state, names, options)
  local finer = setup.again(state, options)
  local _ <close> = setmetatable({}, { __close = function() finer.handle:close() end })
  local rung = { fields = {}, sizes = {}, grid = options.grid }
  for _, name in ipairs(names) do
    local key = state.names.key[name]
    rung.sizes[name] = (key == "ux" or key == "uy") and math.max(table.unpack(state.grid.length))
      or magnitude(finer.handle:field(key))
  end
  errors.advance(finer, state.handle:time(), "sim:error")
  for _, name in ipairs(names) do
    rung.fields[name] = core.regrid(grid.flatten(options.grid, {}), grid.flatten(state.grid, {}),
      finer.handle:field(state.names.key[name]), "points")
  end
  return rung
end

---@param own table<string, viscopat.Array> the fields whose error is wanted
---@param rung Rung
---@param below Rung? the rung before it
---@param gain number how many times smaller a rung's error should be than the last one's
---@param rounding number a relative error that means nothing
---@return viscopat.Error
---@return number gap between the two rungs
function errors.estimate(own, rung, below, gain, rounding)
  local result, gap = { absolute = {}, difference = {}, relative = 0 }, below and 0 or math.huge
  for name, best in pairs(rung.fields) do
    local scale = scale_of(best, rung.sizes[name], rung.flat)
    if below then
      local change = best - below.fields[name]
      gap, best = math.max(gap, magnitude(change) / scale), best + change / (gain - 1)
    end
    result.difference[name] = own[name] - best
    result.absolute[name] = magnitude(result.difference[name])
    result.relative = math.max(result.relative, result.absolute[name] / scale)
  end
  result.converged = gap <= math.min(AGREEMENT * result.relative, SAME_PATTERN) + rounding
  result.reason = below and not result.converged
    and ("runs on %s and on %s still differ by %.2g of the fields' range"):format(
      grid.describe(below.grid), grid.describe(rung.grid), gap) or nil
  return result, gap
end

---@param state SimulationState
---@param info table
---@param order integer
---@param too_large number
---@return viscopat.Error
local function ladder(state, info, order, too_large)
  local ratio = order == 2 and state.grid.dim == 1 and 2 or 1.5
  local scheme = state.starts and "fitted" or info.scheme
  local most_steps = state.is_resumed and math.maxinteger
    or math.max(20 * state.handle:stats().steps, 20000)
  local result, below = { absolute = {}, difference = {}, relative = math.huge }, nil
  local own = {}
  for _, name in ipairs(info.fields) do own[name] = state.handle:field(state.names.key[name]) end
  for k = 1, RUNGS[state.grid.dim] do
    local rtol = math.max(math.min(info.rtol, 1e-4) / 2 / 5 ^ k, TIGHTEST)
    local g = errors.refine(state.grid, ratio ^ k)
    local rung, failure = errors.attempt(climb, state, info.fields, {
      grid = g, scheme = scheme, order = order,
      solver = { rtol = rtol, atol = info.atol * rtol / info.rtol, max_steps = most_steps,
        allow_singular = state.solver.allow_singular, threads = state.solver.threads },
    })
    if not rung then
      result.converged, result.failure = false, failure
      result.reason = ("on %s, %s"):format(grid.describe(g), failure)
      break
    end
    local gap
    result, gap = errors.estimate(own, rung, below, ratio ^ (scheme == "upwind" and 1 or order),
      ROUNDING)
    if result.converged or k >= LAST_HOPE and gap > SAME_PATTERN then break end
    if below and result.relative > too_large then break end
    below = rung
  end
  for _, name in ipairs(info.fields) do
    result.absolute[name] = result.absolute[name] or math.huge
  end
  return result
end

---Keeps a result for the time t, where it also replaces the estimate of the run's own check.
---@param state SimulationState
---@param t number
---@param result viscopat.Error
function errors.keep(state, t, result)
  state.error = { time = t, result = result }
  if result.converged then state.handle:measured(t, result.relative) end
end

---@param state SimulationState
---@param too_large number? an error above this need not be known well
---@return viscopat.Error
function errors.measure(state, too_large)
  local t = state.handle:time()
  if state.error and state.error.time == t then return state.error.result end
  local info = info_of(store.describe(state.handle))
  local is_high = errors.allows_high_order(state.grid) and (state.starts or info.scheme ~= "upwind")
  too_large = too_large or math.huge
  local result = ladder(state, info, is_high and (info.order < 6 and 6 or 8) or 2, too_large)
  -- The second order keeps a density positive at a front where the higher ones do not.
  if is_high and result.failure then result = ladder(state, info, 2, too_large) end
  errors.keep(state, t, setmetatable(result, errors.metatable))
  return result
end

return errors
