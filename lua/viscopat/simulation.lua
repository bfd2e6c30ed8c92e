-- vp.simulation: the object that a script runs.
local check = require "viscopat.check"
local core = require "viscopat.core.simulation"
local edges = require "viscopat.simulation.edges"
local grid = require "viscopat.simulation.grid"
local host = require "viscopat.core.host"
local initial = require "viscopat.simulation.initial"
local limits = require "viscopat.simulation.limits"
local names = require "viscopat.simulation.names"
local open = require("viscopat.saved").open
local progress = require "viscopat.progress"
local record = require "viscopat.simulation.record"
local resume = require "viscopat.simulation.resume"
local run = require "viscopat.simulation.run"
local schedule = require "viscopat.simulation.schedule"
local store = require "viscopat.core.store"
local summary = require "viscopat.simulation.summary"

local optional = check.optional
local positive, not_negative = check.number{ above = 0 }, check.number{ min = 0 }

local simulation_fields = check.fields{
  model = check.is("model", "tissue"),
  grid = grid.rule,
  initial = optional(check.is("table", "saved run")),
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
  }, {}),
  output = optional(check.fields{
    file = optional(check.path),
    every = optional(positive),
    times = optional(schedule.times),
    call = optional(check.is("function")),
    checkpoint = optional(not_negative),
    replay = optional(check.is("boolean")),
  }, {}),
}

local run_fields = optional(check.fields{
  steady = optional(positive),
  wall = optional(not_negative),
}, {})

---@class viscopat.Simulation
local Simulation = {}

---@type table<table, SimulationState>
local states = setmetatable({}, { __mode = "k" })

---@param sim any
---@param method string
---@return SimulationState
local function state_of(sim, method)
  local state = states[sim]
  if not state then check.fail("%s is a method: write sim:%s(...)", method, method) end
  if not state.handle then check.fail("sim:%s: the simulation is closed", method) end
  return state
end

---@param sim any
---@param method string
---@return SimulationState
local function idle_state_of(sim, method)
  local state = state_of(sim, method)
  if state.busy then
    check.fail("sim:%s cannot be called from the simulation's own output.call; "
      .. "return false there to stop the run", method)
  end
  return state
end

---@param state SimulationState
---@return number
local function time_of(state)
  return state.replay and state.replay:shown() or state.handle:time()
end

---@param state SimulationState
local function release(state)
  local handle = state.handle
  if not handle then return end
  host.defer_signals(true)
  state.handle = nil
  if state.replay then state.replay.saved:close() end
  local closed, message = true, nil
  if state.record then closed, message = pcall(state.record.close, state.record, state.busy) end
  handle:close()
  host.defer_signals(false)
  if not closed then error(message, 0) end
end

---Does what had to wait for a run or a step to end.
---@param state SimulationState
local function catch_up(state)
  if state.closing then release(state) end
  if host.signal() then host.interrupt() end
end

---Advances to `t_end`, writing the frames due. Returns why it stopped; a failure is an error.
---@param t_end number
---@param options? { steady: number?, wall: number? }
---@return "end"|"steady"|"wall"|"stopped"
function Simulation:run(t_end, options)
  local state = idle_state_of(self, "run")
  not_negative(t_end, "sim:run: t_end")
  options = run_fields(options, "sim:run")
  local now = time_of(state)
  if t_end < now and not schedule.same(t_end, now) then
    check.fail("sim:run: t_end must not be before the present time, %s; got %s", check.exact(now),
      check.exact(t_end))
  end
  state.schedule.check(t_end)
  local why = run.to(state, self, t_end + 0.0, options)
  catch_up(state)
  return why
end

---Takes one step of the integrator, writing the frames due within it.
---@return number time
---@return "stopped"? why if `output.call` returned false
function Simulation:step()
  local state = idle_state_of(self, "step")
  local why = run.step(state, self)
  local t = time_of(state)
  catch_up(state)
  if why then return t, why end
  return t
end

---The present time.
---@return number
function Simulation:time()
  return time_of(state_of(self, "time"))
end

---A copy of a field, on the cell centres.
---@param name string one of sim:names()
---@return viscopat.Array
function Simulation:field(name)
  local state = state_of(self, "field")
  name = names.find(state.names, name, "sim:field: the name")
  if state.replay then return state.replay.saved:field(name, state.replay.frame) end
  return state.handle:field(state.names.key[name])
end

---The names that sim:field takes.
---@return string[]
function Simulation:names()
  return { table.unpack(state_of(self, "names").names) }
end

---The outward normal force on an edge, and its mean outward displacement.
---@param side "left"|"right"|"bottom"|"top"
---@return { force: number, displacement: number }
function Simulation:edge(side)
  local state = state_of(self, "edge")
  edges.find(state.grid, side, "sim:edge")
  local force, displacement = state.handle:edge(side)
  return summary.new{ force = force, displacement = displacement }
end

---The cell centres along each axis.
---@return viscopat.Array x
---@return viscopat.Array? y
function Simulation:coordinates()
  return grid.coordinates(state_of(self, "coordinates").grid)
end

---The integrator's unknowns and their rates of change.
---@return viscopat.Array y
---@return viscopat.Array yp
function Simulation:state()
  local state = state_of(self, "state")
  if state.replay and time_of(state) ~= state.handle:time() then
    check.fail("sim:state: the resumed run has only the fields at t = %.6g; its whole state is "
      .. "known from the checkpoint at t = %.6g on%s", time_of(state), state.replay.time,
      state.busy and ". Set output.replay = false to skip the saved frames" or "")
  end
  return state.handle:state()
end

---The residual F(y, yp) of the discrete equations, which is zero on a solution.
---@param y viscopat.Array|number[]
---@param yp viscopat.Array|number[]
---@return viscopat.Array
function Simulation:residual(y, yp)
  return state_of(self, "residual").handle:residual(y, yp)
end

---The peaks, amplitude and wavenumber of a field: by default n, or else the first.
---@param options? { field: string? }
---@return { peaks: integer, amplitude: number, wavenumber: number }
function Simulation:pattern(options)
  local state = state_of(self, "pattern")
  local field = names.chosen(state.names, options, "sim:pattern")
  if state.replay then return state.replay.saved:pattern(state.replay.frame) end
  return summary.new(state.handle:pattern(state.names.key[field]))
end

---The work done so far, and the linear solver in use.
---@return table
function Simulation:stats()
  return summary.new(state_of(self, "stats").handle:stats())
end

---What is being run: the parameters, grid, scheme, tolerances and output file.
---@return table
function Simulation:info()
  local state = state_of(self, "info")
  local info = grid.gather(store.describe(state.handle))
  for key, value in pairs(state.attributes) do info[key] = value end
  info.file = state.output.file
  return summary.new(info)
end

---The frames written so far, as vp.open gives them.
---@return viscopat.Run
function Simulation:saved()
  local file = state_of(self, "saved").output.file
  if not file then
    check.fail('the simulation keeps no frames; give it output = { file = "run.h5", every = ... }')
  end
  return open(file)
end

---Finishes the output file and frees the memory. Closing twice is harmless.
function Simulation:close()
  local state = states[self] or state_of(self, "close")
  if state.busy then state.closing = true else release(state) end
end

local metatable = {
  __metatable = "viscopat.simulation",
  __index = check.methods("simulation", Simulation),
  __close = Simulation.close,
  __gc = function(sim)
    local released, message = pcall(release, states[sim])
    if not released then progress.notice(tostring(message)) end
  end,
  __tostring = function(sim)
    local state = states[sim]
    local what = ("simulation of %s on %s"):format(state.attributes.law or "a tissue", grid.describe(state.grid))
    if not state.handle then return what .. ", closed" end
    return ("%s, at t = %.6g%s"):format(what, time_of(state),
      state.output.file and ", writing " .. state.output.file or "")
  end,
}

---@param options table
---@return userdata handle
---@return table attributes
local function create_handle(options)
  local settings = grid.flatten(options.grid, options.solver)
  settings.scheme, settings.order = options.scheme, options.order
  settings.unchecked = settings.check == false
  if limits.threads then
    settings.threads = math.min(settings.threads or limits.threads, limits.threads)
  end
  local fields, mechanics = core.fields(options.model)
  edges.check(options.grid, fields, mechanics, "vp.simulation: grid.boundary")
  core.settle(settings)
  local starts, attributes = initial.sample(options.initial, options.grid, fields, mechanics)
  local law = options.model:parameters().law
  attributes.law = check.kind(law) == "law" and tostring(law):match("[^\n]*") or nil
  return core.create(settings, options.model, starts), attributes
end

---@param state SimulationState
local function open_file(state)
  local handle, output = state.handle, state.output
  if host.resume and store.has_contents(output.file) then
    state.record, state.replay = resume.open(handle, output, state.attributes)
    if state.replay.time == 0 then run.restore(state) end
  else
    state.record = record.begin(handle, output, state.attributes)
  end
end

---Sets up a simulation at t = 0. See doc/simulations.md for the options.
---@param options { model: viscopat.Model, grid: table, initial: table?, output: table?,
---  scheme: string?, solver: table? }
---@return viscopat.Simulation
local function simulation(options)
  options = simulation_fields(options, "vp.simulation")
  local state = {
    grid = options.grid, output = options.output, schedule = schedule.new(options.output),
    now = 0.0, last_frame = 0.0,
  }
  state.handle, state.attributes = create_handle(options)
  state.names = names.of(state.handle, state.grid.dim)
  run.show_notices(state)
  if state.output.file then open_file(state) end
  -- Made last, it is finalized first, while the handle and the file are still open.
  local sim = setmetatable({}, metatable)
  states[sim] = state
  state.handle:bind(sim)
  return sim
end

return { simulation = simulation }
