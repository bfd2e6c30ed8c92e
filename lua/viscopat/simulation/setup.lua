-- From the options of vp.simulation to a simulation in C.
local check = require "viscopat.check"
local core = require "viscopat.core.simulation"
local edges = require "viscopat.simulation.edges"
local grid = require "viscopat.simulation.grid"
local initial = require "viscopat.simulation.initial"
local limits = require "viscopat.simulation.limits"
local names = require "viscopat.simulation.names"
local open = require("viscopat.saved").open
local readers = require "viscopat.saved.readers"
local schedule = require "viscopat.simulation.schedule"
local settings_of = require("viscopat.model.settings").of
local steady = require "viscopat.branch.state"

local setup = {}

local optional = check.optional
local positive, not_negative = check.number{ above = 0 }, check.number{ min = 0 }

setup.rules = {
  model = check.is("model"),
  grid = grid.rule,
  initial = optional(check.is("table", "saved run", "steady state")),
  from = optional(check.is("saved run")),
  scheme = optional(check.one_of("fitted", "upwind")),
  order = optional(function(value, name)
    if value ~= 2 and value ~= 4 and value ~= 6 and value ~= 8 then
      check.reject(value, name, "2, 4, 6 or 8")
    end
    return value
  end),
  solver = optional(check.fields{
    rtol = optional(check.number{ above = 0, below = 1 }),
    atol = optional(positive),
    max_steps = optional(check.integer{ min = 1 }),
    linear = optional(check.one_of("auto", "klu", "krylov")),
    threads = optional(check.integer{ min = 1, max = 256 }),
    check = optional(check.is("boolean")),
    allow_singular = optional(check.is("boolean")),
    notices = optional(check.is("boolean")),
  }, {}),
  output = optional(check.fields{
    file = optional(check.path),
    every = optional(positive),
    times = optional(schedule.times),
    derived = optional(function(value, name)
      if value == "all" then return value end
      if check.kind(value) ~= "table" then
        check.reject(value, name, 'a list of names such as { "stress" }, or "all"')
      end
      return check.list(check.is("string"))(value, name)
    end),
    call = optional(check.is("function")),
    checkpoint = optional(not_negative),
    replay = optional(check.is("boolean")),
  }, {}),
}
local simulation_fields = check.fields(setup.rules)

---The options, with what `from` gives for those that are left out.
---@param given table
---@return table
local function with_saved_settings(given)
  local name, saved = "vp.simulation: from", given.from
  if type(saved) == "string" then saved = open(check.path(saved, name)) end
  if check.kind(saved) ~= "saved run" then
    check.reject(saved, name, "a saved run or its file's name")
  elseif given.initial ~= nil then
    check.fail("vp.simulation has both from and initial, which are two ways to start; give one")
  end
  local info, filled = saved:info(), {}
  for key, value in pairs(given) do filled[key] = value end
  filled.from = saved
  if given.model == nil then filled.model = saved:model() end
  if given.grid == nil then filled.grid = saved:grid() end
  local options = simulation_fields(filled, "vp.simulation")
  options.scheme, options.order = options.scheme or info.scheme, options.order or info.order
  for _, key in ipairs{ "rtol", "atol" } do
    options.solver[key] = options.solver[key] or info[key]
  end
  if options.output.file == info.file then
    check.fail("vp.simulation: output.file must be a new file, not %s, which the run goes on from; "
      .. "to add to that one, use --resume", info.file)
  end
  return options
end

---@param given any the argument of vp.simulation
---@return table options
function setup.read(given)
  if check.kind(given) == "table" and given.from ~= nil then return with_saved_settings(given) end
  return simulation_fields(given, "vp.simulation")
end

---The options as viscopat.core.simulation reads them.
---@param options table
---@return table
local function flatten(options)
  local settings = grid.flatten(options.grid, options.solver)
  settings.scheme, settings.order = options.scheme, options.order
  settings.unchecked = settings.check == false
  if limits.threads then
    settings.threads = math.min(settings.threads or limits.threads, limits.threads)
  end
  return settings
end

---@param options table
---@param old_state boolean?
---@return userdata handle
---@return table attributes
---@return table? starts see SimulationState
local function create_handle(options, old_state)
  local settings = flatten(options)
  local fields, mechanics = core.fields(options.model)
  edges.check(options.grid, fields, mechanics, "vp.simulation: grid.boundary")
  core.settle(settings)
  if options.from then
    local handle = core.create(settings, options.model, nil, readers[options.from])
    return handle, {
      continues = ("%s from t = %s"):format(options.from:info().file, check.exact(handle:time())),
    }
  end
  local starts, attributes, pinned =
    initial.sample(options.initial, options.grid, fields, mechanics)
  local handle = core.create(settings, options.model, starts, old_state)
  local y = check.kind(options.initial) == "steady state" and steady.whole(options.initial, options)
  if y and #y == handle:state_size() then
    handle:begin_at(y)
    pinned = nil
  end
  return handle, attributes, pinned
end

---`output.derived`, as names in C.
---@param derived string[]|"all"
---@param known Names
---@return string[]
local function derived_keys(derived, known)
  local keys = {}
  for i, name in ipairs(derived == "all" and known or derived) do
    name = names.find(known, name, ("vp.simulation: output.derived[%d]"):format(i))
    keys[known.key[name]] = true
  end
  return check.keys(keys)
end

---@param options table from setup.read
---@param old_state boolean? it is to resume a checkpoint that is laid out as in format 1
---@return SimulationState
function setup.state(options, old_state)
  local output = options.output
  local state = {
    model = options.model, grid = options.grid, output = output, schedule = schedule.new(output),
    solver = options.solver,
  }
  state.handle, state.attributes, state.starts = create_handle(options, old_state)
  state.names = names.of(state.handle, state.grid.dim)
  state.now, state.last_frame = state.handle:time(), state.handle:time()
  output.derived = output.derived and derived_keys(output.derived, state.names)
  local law = settings_of[options.model].law
  state.attributes.law = law and tostring(law):match("[^\n]*")
  return state
end

---The same run from its beginning, unchecked and with no output.
---@param state SimulationState
---@param options table its grid, scheme, order and solver
---@return { handle: userdata, grid: Grid }
function setup.again(state, options)
  options.model, options.initial, options.solver.check = state.model, state.starts, false
  return {
    handle = state.starts and create_handle(options) or core.again(flatten(options), state.handle),
    grid = options.grid,
  }
end

return setup
