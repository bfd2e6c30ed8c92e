-- Moves a simulation on: steps, frames, checkpoints, and the reasons to stop.
--
-- The integrator chooses its own steps, and frames are interpolated within them, so the schedule
-- never changes the answer. Signals wait for a moment at which every frame up to the time shown is
-- out, since only then can a checkpoint be taken.
local check = require "viscopat.check"
local host = require "viscopat.core.host"
local progress = require "viscopat.progress"
local schedule = require "viscopat.simulation.schedule"

local run = {}

local clock, signal = host.clock, host.signal
local PROGRESS_PERIOD = 0.05

---@class SimulationState
---@field handle userdata? nil once closed
---@field model viscopat.Model|viscopat.Tissue
---@field grid Grid
---@field names Names
---@field output table the option
---@field attributes table what describes the initial state and the law
---@field solver table the option
---@field starts table? an `initial` that gives its start on any grid; nil if it began from a state
---@field error { time: number, result: viscopat.Error }? the last that was measured
---@field is_resumed boolean?
---@field schedule Schedule
---@field record Record?
---@field replay Replay? while a resumed script is behind its checkpoint
---@field now number every frame up to this time is out
---@field last_frame number the time of the last frame
---@field started boolean? the first frame has been shown to the callback
---@field midway boolean? the last run was interrupted, so the next one continues it
---@field busy boolean? within run or step
---@field closing boolean? the callback has called close

---@param state SimulationState
function run.show_notices(state)
  for notice in state.handle.notice, state.handle do
    if state.solver.notices ~= false then progress.notice(notice) end
  end
end

---@param state SimulationState
---@param sim viscopat.Simulation
---@return boolean go_on
local function call_back(state, sim)
  local call = state.output.call
  return (not call or call(sim) ~= false) and not state.closing
end

---Moves to time t within the last step, and makes it a frame unless it is one.
---@param state SimulationState
---@param sim viscopat.Simulation
---@param t number
---@return boolean go_on
local function emit(state, sim, t)
  state.handle:advance(t)
  local fresh = not schedule.same(t, state.last_frame)
  if fresh and state.record then state.record:frame() end
  state.now = t
  if not fresh then return true end
  state.last_frame = t
  return call_back(state, sim)
end

---@param state SimulationState
---@param sim viscopat.Simulation
---@return boolean go_on
local function start(state, sim)
  if state.started then return true end
  state.started = true
  return call_back(state, sim)
end

-- ---- Resuming ----

---Shows the saved frames up to time t.
---@param state SimulationState
---@param sim viscopat.Simulation
---@param t number
---@return boolean go_on
local function replay_frames(state, sim, t)
  local calls = state.replay:calls_back()
  state.started = state.started or not calls
  local go_on = start(state, sim)
  while go_on and not signal() and state.replay:next_frame(t) do
    go_on = not calls or call_back(state, sim)
  end
  return go_on
end

---Shows the saved frames up to where a run ends. Where the callback stopped it before, the callback
---is asked again, since its reason may have passed.
---@param state SimulationState
---@param sim viscopat.Simulation
---@param t_end number
---@param steady number?
---@return number time
---@return string why
local function replay_to_ending(state, sim, t_end, steady)
  local replay = state.replay
  local t, why = replay:shown(), "stopped"
  while why == "stopped" and not signal() do
    t, why = replay:ending(t, t_end, steady)
    local go_on = replay_frames(state, sim, t)
    if why == "stopped" and not replay:calls_back() then go_on = call_back(state, sim) end
    if not go_on then return replay:shown(), "stopped" end
  end
  return t, why
end

---@param state SimulationState
local function load_checkpoint(state)
  local replay = state.replay
  if state.handle:time() < replay.time then
    state.handle:restore(replay.time, replay.state, replay.check)
  end
  state.now = replay.time
end

---Puts the simulation at its checkpoint, ready to go on.
---@param state SimulationState
function run.restore(state)
  local replay = state.replay
  load_checkpoint(state)
  state.record:take_over(replay.saved:info())
  state.last_frame = replay.times[#replay.times]
  state.replay, state.midway = nil, true
  replay.saved:close()
end

---Repeats a run as far as the file has it.
---@param state SimulationState
---@param sim viscopat.Simulation
---@param t_end number
---@param options table
---@return string? why nil if the run goes on from the checkpoint
local function replay_run(state, sim, t_end, options)
  local replay = state.replay
  local t, why = replay_to_ending(state, sim, t_end, options.steady)
  if signal() then return "signal" end
  if replay.finished and replay:shown() == replay.time and schedule.same(t, replay.time) then
    -- Loading solves for u anew. Go on showing the frame, which has the very bits that the script
    -- saw the first time, and may have built a sweep on.
    load_checkpoint(state)
    state.handle:check_resolution()
    return why
  end
  if t >= replay.time or schedule.same(t, replay.time) then
    run.restore(state)
    return why ~= "end" and why or nil
  end
  if not schedule.same(t, replay:shown()) then
    check.fail("sim:run: cannot resume to t = %s, because %s has passed that time and has no "
      .. "frame there; it had reached t = %s", check.exact(t), state.output.file,
      check.exact(replay.time))
  end
  return why
end

-- ---- Running ----

---A function to call between steps and frames. It returns a reason to stop, if there is one.
---@param state SimulationState
---@param t_end number
---@param deadline number by the clock
---@param meter Meter
---@return fun(): string?
local function watcher(state, t_end, deadline, meter)
  local record, from, next_report = state.record, state.now, 0
  return function()
    if signal() then return "signal" end
    local time = clock()
    if time >= deadline then return "wall" end
    if record and time >= record.due then record:save("running") end
    if time >= next_report then
      next_report = time + PROGRESS_PERIOD
      run.show_notices(state)
      meter:update((state.now - from) / (t_end - from),
        ("t = %.6g of %.6g"):format(state.now, t_end))
    end
  end
end

---@param state SimulationState
---@param sim viscopat.Simulation
---@param t_end number
---@param steady number?
---@param watch fun(): string?
---@return string why
local function integrate(state, sim, t_end, steady, watch)
  local handle, after = state.handle, state.schedule.after
  local reached = handle:reached()
  while true do
    local target = after(state.now)
    if target > t_end or schedule.same(target, t_end) then target = t_end end
    while reached < target do
      if state.now < reached then
        handle:advance(reached)
        state.now = reached
        if steady and handle:is_steady(steady) then
          emit(state, sim, reached)
          return "steady"
        end
        local why = watch()
        if why then return why end
      end
      reached = handle:step()
    end
    if not emit(state, sim, target) then return "stopped" end
    if target == t_end then return "end" end
    if steady and target == reached and handle:is_steady(steady) then return "steady" end
    local why = watch()
    if why then return why end
  end
end

---@param state SimulationState
---@param why string
---@param steady number?
local function conclude(state, why, steady)
  local record = state.record
  state.midway = why == "wall" or why == "signal"
  if not state.midway then state.handle:check_resolution() end
  if not record then return end
  if why == "signal" then return record:interrupt(why) end
  if why == "wall" then return record:save("interrupted", why) end
  if why ~= "end" then record:stop(why == "steady" and steady or 0) end
  record:save("finished", why)
end

---@param state SimulationState
---@param sim viscopat.Simulation
---@param t_end number
---@param options { steady: number?, wall: number? }
---@return string why
local function advance(state, sim, t_end, options)
  local deadline = clock() + (options.wall or math.huge)
  local why = state.replay and replay_run(state, sim, t_end, options)
  if why then return why end
  if state.record then state.record:expect(t_end) end
  if not start(state, sim) or not (state.midway or emit(state, sim, state.now)) then
    why = "stopped"
  elseif t_end <= state.now or schedule.same(t_end, state.now) then
    why = emit(state, sim, state.now) and "end" or "stopped"
  else
    local meter <close> = progress.new(state.output.file or "simulation")
    why = integrate(state, sim, t_end, options.steady, watcher(state, t_end, deadline, meter))
  end
  conclude(state, why, options.steady)
  return why
end

---Emits the frames due within the last step, and moves to its end.
---@param state SimulationState
---@param sim viscopat.Simulation
---@return boolean go_on
local function finish_step(state, sim)
  local reached, go_on = state.handle:reached(), true
  state.schedule.check(reached)
  for due in function() return state.schedule.after(state.now) end do
    if due > reached then break end
    if signal() or state.closing then return false end
    go_on = emit(state, sim, due) and go_on
  end
  state.handle:advance(reached)
  state.now = reached
  return go_on
end

---@param state SimulationState
---@param sim viscopat.Simulation
---@return string? why
local function step(state, sim)
  if state.replay then
    local from = state.replay:shown()
    if not replay_frames(state, sim, math.huge) or signal() then return "stopped" end
    run.restore(state)
    if state.now > from then return nil end
  end
  local go_on = start(state, sim)
  go_on = finish_step(state, sim) and go_on
  if not signal() and not state.closing then
    state.handle:step()
    go_on = finish_step(state, sim) and go_on
  end
  state.midway = false
  local record = state.record
  if record and signal() then
    record:interrupt("signal")
  elseif record and clock() >= record.due then
    record:save("running")
  end
  return not go_on and "stopped" or nil
end

-- ---- Failing ----

---Keeps the frames so far, and records the error.
---@param state SimulationState
---@param failure any
local function save_failure(state, failure)
  local record = state.record
  local saved, message = pcall(function()
    state.handle:advance(state.now)
    if not record or record.broken or record.replaying then return end
    if signal() then return record:interrupt("signal") end
    record:save("failed", type(failure) == "string" and failure:match("[^\n]*") or "an error")
  end)
  if not saved and record then
    record.broken = true
    progress.notice(tostring(message))
  end
  if record and record.broken and record.time then record:show_checkpoint() end
end

---Does the work with signals held back, and leaves things in order however it ends.
---@param work function
---@param state SimulationState
---@param ... any
---@return string? why
local function guarded(work, state, ...)
  local done = false
  local _ <close> = setmetatable({}, { __close = function(_, failure)
    state.busy = false
    if state.handle then
      if not done then save_failure(state, failure) end
      run.show_notices(state)
    end
    host.defer_signals(false)
  end })
  host.defer_signals(true)
  state.busy, state.now = true, state.handle:time()
  local why = work(state, ...)
  done = true
  return why
end

---@param state SimulationState
---@param sim viscopat.Simulation
---@param t_end number
---@param options { steady: number?, wall: number? }
---@return string why
function run.to(state, sim, t_end, options)
  return guarded(advance, state, sim, t_end, options)
end

---@param state SimulationState
---@param sim viscopat.Simulation
---@return string? why "stopped" if the callback returned false
function run.step(state, sim)
  return guarded(step, state, sim)
end

return run
