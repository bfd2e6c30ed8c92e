-- The search behind vp.converge, for a grid, an order and an rtol that meet a tolerance.
local check = require "viscopat.check"
local core = require "viscopat.core.simulation"
local errors = require "viscopat.simulation.error"
local grid = require "viscopat.simulation.grid"
local magnitude = require "viscopat.magnitude"
local setup = require "viscopat.simulation.setup"
local source = require "viscopat.simulation.source"

local converge = {}

-- By the grid's dimension: the cells along an axis to begin with, and the most in all.
local FIRST_CELLS, MOST_CELLS = { 64, 32 }, { 65536, 512 * 512 }
-- The estimate must be below this part of the tolerance, since it has an error of its own.
local MARGIN = 0.7
-- The search ends after this many tries that did not halve the error, or this many failed runs.
local MOST_STALLS, MOST_FAILURES = 4, 4
-- This many more may be far off on a grid that is plainly too coarse: a field changes by STEEP of
-- its range within a cell, or finer grids agree.
local MOST_COARSE, FAR_OFF, STEEP = 4, 0.1, 0.25
local TIGHTEST = 1e-11
-- A peak that grows by this factor on each finer grid has no limit in sight.
local GROWTH = 1.5

---@param t table
---@return table
local function copy(t)
  local result = {}
  for key, value in pairs(t) do result[key] = value end
  return result
end

local rules = copy(setup.rules)
rules.t_end, rules.tolerance = check.number{ min = 0 }, check.number{ min = 1e-9, below = 1 }
rules.from = function(value)
  if value == nil then return end
  check.fail("vp.converge cannot take `from`, since a saved state belongs to one grid; "
    .. "give the saved run as `initial`")
end
rules.grid = function(value, name)
  if value == nil then value = {} end
  if check.kind(value) == "table" and value.cells == nil then
    local is_plane = check.kind(value.length) == "table" and #value.length == 2
    value = copy(value)
    value.cells = is_plane and { FIRST_CELLS[2], FIRST_CELLS[2] } or FIRST_CELLS[1]
  end
  return grid.rule(value, name)
end
local read_fields = check.fields(rules)

---@param given any the argument of vp.converge
---@return table options with a first grid that can hold the start's noise, unless one is given
local function read(given)
  local options = read_fields(given, "vp.converge")
  if given.grid and given.grid.cells or check.kind(options.initial) ~= "table" then
    return options
  end
  local modes = 0
  for _, start in pairs(options.initial) do
    if check.kind(start) == "noise" then
      modes = math.max(modes, source.of(start).options.modes or 0)
    end
  end
  options.grid = errors.refine(options.grid, math.max(4 * modes / options.grid.cells[1], 1))
  return options
end

local closing = { __close = function(state) state.handle:close() end }

---@param options table
---@param rtol number? in place of theirs
---@return SimulationState
local function unwatched(options, rtol)
  options = copy(options)
  options.output, options.solver = {}, copy(options.solver)
  options.solver.check = false
  if rtol then options.solver.rtol, options.solver.atol = rtol, 1e-3 * rtol end
  return setmetatable(setup.state(options), closing)
end

---@param values viscopat.Array
---@return boolean
local function is_steep(values)
  local list, nx = values:totable(), values:shape()
  local limit = STEEP * (values:max() - values:min())
  for i = 2, #list do
    if (i - 1) % nx > 0 and math.abs(list[i] - list[i - 1]) > limit
      or i > nx and math.abs(list[i] - list[i - nx]) > limit then
      return true
    end
  end
  return false
end

---@param options table
---@param t_end number
---@param aim number
---@param seen { peaks: table<string, number[]>, steep: boolean? } what this notes of the fields
---@return viscopat.Error
local function try(options, t_end, aim, seen)
  local state <close> = unwatched(options)
  errors.advance(state, t_end, "vp.converge")
  seen.steep = false
  for _, field in ipairs(core.fields(state.model)) do
    local values, peaks = state.handle:field(field.name), seen.peaks
    seen.steep = seen.steep or is_steep(values)
    peaks[field.name] = peaks[field.name] or {}
    table.insert(peaks[field.name], magnitude(values))
  end
  return errors.measure(state, aim)
end

---When two runs part that differ only in the last digits of each step.
---@param options table
---@param t_end number
---@return number?
local function horizon(options, t_end)
  local a <close> = unwatched(options, 10 * TIGHTEST)
  local b <close> = unwatched(options, TIGHTEST)
  return errors.parting(a, b, t_end, "vp.converge")
end

---@param tolerance number
---@param format string
---@param ... any
local function give_up(tolerance, format, ...)
  check.fail("vp.converge: no grid will meet a tolerance of %g: " .. format, tolerance, ...)
end

---Gives up if a field's peak has grown with each of the last grids, as in a collapse to a point.
---@param tolerance number
---@param peaks table<string, number[]>
---@param where string the last grid
local function refuse_collapse(tolerance, peaks, where)
  for _, name in ipairs(check.keys(peaks)) do
    local p = peaks[name]
    if #p > 2 and p[#p] > GROWTH * p[#p - 1] and p[#p - 1] > GROWTH * p[#p - 2] then
      give_up(tolerance, "%s seems to blow up. Its peak grows with the grid, from %.3g to %.3g and "
        .. "then %.3g on %s. Try an earlier t_end, or more cells to begin with if the spike is "
        .. "only narrow", name, p[#p - 2], p[#p - 1], p[#p], where)
    end
  end
end

---@param given any the argument of vp.converge
---@return table options of the simulation that meets the tolerance
---@return number t_end
---@return viscopat.Error its error then
function converge.search(given)
  local options = read(given)
  local t_end, tolerance = options.t_end + 0.0, options.tolerance
  local solver, is_free = options.solver, options.order == nil
  if check.kind(options.initial) == "steady state" then
    options.initial = require("viscopat.branch.state").sources(options.initial)
  end
  local first = unwatched(options)
  first.handle:close()
  options.initial = first.starts
  if is_free and options.scheme ~= "upwind" and errors.allows_high_order(options.grid) then
    options.order = tolerance < 1e-5 and 8 or 6
  end
  solver.rtol = math.max(math.min(solver.rtol or 1e-6, 1e-3 * tolerance), TIGHTEST)
  local best, stalls, failures, atol = math.huge, 0, 0, solver.atol
  local seen, coarse = { peaks = {} }, 0
  while true do
    solver.atol = atol or 1e-3 * solver.rtol
    local result, failure = errors.attempt(try, options, t_end, MARGIN * tolerance, seen)
    local where, factor, tighter = grid.describe(options.grid), 2, 5
    if result and not result.converged and coarse + stalls >= MOST_STALLS - 1 then
      refuse_collapse(tolerance, seen.peaks, where)
    end
    if not result or result.failure then
      failures = failures + 1
      failure = failure and ("on %s, %s"):format(where, failure) or result.reason
      if failures == MOST_FAILURES or failures > 1 and failure:find("singular") then
        give_up(tolerance, "%s", failure)
      end
      if failures == 2 and is_free then options.order = 2 end
    elseif result.converged and result.relative < MARGIN * tolerance then
      return options, t_end, result
    elseif coarse < MOST_COARSE and result.relative > FAR_OFF and not result.converged
      and seen.steep then
      coarse, tighter = coarse + 1, 1
    else
      local gains = result.relative < math.min(best, 0.2) / 2
      if result.converged and result.relative > FAR_OFF and coarse < MOST_COARSE then
        coarse, gains = coarse + 1, true
      end
      stalls = gains and 0 or stalls + 1
      best = math.min(best, result.relative)
      local parting = stalls == 2 and not result.converged
        and errors.attempt(horizon, options, t_end)
      if parting then
        give_up(tolerance, "the solution is chaotic, or grows from rounding errors. On %s, two "
          .. "runs with rtol = %g and %g have different patterns by t = %.3g. Try an earlier "
          .. "t_end, or compare averages over many seeds", where, 10 * TIGHTEST, TIGHTEST, parting)
      elseif stalls == MOST_STALLS then
        give_up(tolerance, "the error has stopped falling, and is %.2g on %s with rtol = %.2g. %s",
          result.relative, where, solver.rtol, result.relative > FAR_OFF
          and "The solution is probably chaotic, or grows from rounding errors; try an earlier "
            .. "t_end or a larger seed, or begin with more cells if its details are much finer"
          or "The solution may have a jump or a spike that sharpens with the grid; try a smoother "
            .. "start, or a larger tolerance")
      end
      if result.converged then
        local order = options.scheme == "upwind" and 1 or options.order or 2
        local gain = 3 * result.relative / tolerance -- in space and in time alike
        factor = math.min(math.max(gain ^ (1 / order), 1.5), 4)
        tighter = math.min(math.max(gain, tighter), 100)
      end
    end
    options.grid = errors.refine(options.grid, factor)
    solver.rtol = math.max(solver.rtol / tighter, TIGHTEST)
    if grid.count(options.grid) > MOST_CELLS[options.grid.dim] then
      give_up(tolerance, "%s, and the next try would need %s", failure
        or ("the error is %.2g on %s"):format(result.relative, where), grid.describe(options.grid))
    end
  end
end

return converge
