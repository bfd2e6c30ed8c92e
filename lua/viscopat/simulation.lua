-- vp.simulation: the object that a script runs.
local check = require "viscopat.check"
local converge = require "viscopat.simulation.converge"
local edges = require "viscopat.simulation.edges"
local errors = require "viscopat.simulation.error"
local grid = require "viscopat.simulation.grid"
local host = require "viscopat.core.host"
local info_of = require("viscopat.simulation.info").of
local names = require "viscopat.simulation.names"
local open = require("viscopat.saved").open
local progress = require "viscopat.progress"
local readers = require "viscopat.saved.readers"
local record = require "viscopat.simulation.record"
local resume = require "viscopat.simulation.resume"
local run = require "viscopat.simulation.run"
local schedule = require "viscopat.simulation.schedule"
local setup = require "viscopat.simulation.setup"
local store = require "viscopat.core.store"
local summary = require "viscopat.simulation.summary"

local optional = check.optional
local positive, not_negative = check.number{ above = 0 }, check.number{ min = 0 }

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

---The saved frame that a resumed run is showing, if it has what is asked for. Else the simulation
---itself must be at that time.
---@param state SimulationState
---@param has fun(saved: viscopat.Run): boolean
---@param what string for the error
---@return Replay?
local function replay_with(state, has, what)
  local replay = state.replay
  if replay and has(replay.saved) then return replay end
  if replay and time_of(state) ~= state.handle:time() then
    check.fail("%s: the resumed run has only its saved fields at t = %.6g; its whole state is "
      .. "known from the checkpoint at t = %.6g on%s", what, time_of(state), replay.time,
      state.busy and ". Set output.replay = false to skip the saved frames" or "")
  end
  return nil
end

---@param state SimulationState
---@param name string
---@param method string
---@return Replay?
local function replay_of_field(state, name, method)
  return replay_with(state, function(saved)
    return names.new(saved:names(), state.grid.dim).key[name] ~= nil
  end, ("sim:%s of %s"):format(method, name))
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
  local replay = state.replay and replay_of_field(state, name, "field")
  if replay then return replay.saved:field(name, replay.frame) end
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
  if not state.names.key.vx then check.fail("sim:edge: the tissue has no law, and so no forces") end
  local replay = replay_with(state, function(saved)
    return readers[saved]:shape("force_" .. side) ~= nil
  end, "sim:edge")
  if replay then return replay.saved:edge(side, replay.frame) end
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
  replay_with(state, function() return false end, "sim:state")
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
  local replay = state.replay and replay_of_field(state, field, "pattern")
  if replay then return replay.saved:pattern(replay.frame, { field = field }) end
  return summary.new(state.handle:pattern(state.names.key[field]))
end

---How far the present fields lie from the true solution, by runs on finer grids.
---@return viscopat.Error
function Simulation:error()
  local state = state_of(self, "error")
  replay_with(state, function() return false end, "sim:error")
  local result = errors.measure(state) -- no tail call, which would let `self` be collected
  return result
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
  local info = info_of(store.describe(state.handle))
  for key, value in pairs(state.attributes) do info[key] = value end
  if state.replay and time_of(state) ~= state.handle:time() then
    info.resolved, info.grid_error, info.unresolved_since = nil, nil, nil
  end
  info.file = state.output.file
  return info
end

---The model or tissue that is being run.
---@return viscopat.Model|viscopat.Tissue
function Simulation:model()
  return state_of(self, "model").model
end

---The grid with its edges, as the `grid` of a new simulation.
---@return table
function Simulation:grid()
  return grid.option(state_of(self, "grid").grid)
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
    local what = ("simulation of %s on %s"):format(state.attributes.law or "a tissue",
      grid.describe(state.grid))
    if not state.handle then return what .. ", closed" end
    return ("%s, at t = %.6g%s"):format(what, time_of(state),
      state.output.file and ", writing " .. state.output.file or "")
  end,
}

---@param state SimulationState
---@param resuming boolean
local function open_file(state, resuming)
  if resuming then
    state.is_resumed = true
    state.record, state.replay = resume.open(state)
    if state.replay.time == state.now then run.restore(state) end
  else
    state.record = record.begin(state.handle, state.output, state.attributes)
  end
end

---@param options table from setup.read
---@return viscopat.Simulation
local function begin(options)
  local file = options.output.file
  local resuming = file and host.resume and store.has_contents(file)
  local state = setup.state(options, resuming and resume.has_old_state(file))
  run.show_notices(state)
  if file then open_file(state, resuming) end
  -- Made last, it is finalized first, while the handle and the file are still open.
  local sim = setmetatable({}, metatable)
  states[sim] = state
  state.handle:bind(sim)
  return sim
end

local vp = {}

---Sets up a simulation at t = 0, or where a saved run ended. See doc/simulations.md.
---@param options { model: viscopat.Model?, grid: table?, initial: table?, from: any,
---  output: table?, scheme: string?, order: integer?, solver: table? }
---@return viscopat.Simulation
function vp.simulation(options)
  return begin(setup.read(options))
end

---Runs a simulation to `t_end`, on a grid that meets the `tolerance`. See doc/accuracy.md.
---@param options table a simulation's keys, with `t_end` and `tolerance`
---@return viscopat.Simulation
function vp.converge(options)
  local chosen, t_end, measured = converge.search(options)
  local sim = begin(chosen)
  errors.keep(states[sim], t_end, measured)
  sim:run(t_end)
  return sim
end

return vp
