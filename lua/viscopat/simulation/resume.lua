-- Carries a run on from its file, under --resume.
--
-- The script starts again from its first line, so it first asks for times that the file has passed.
-- Until it reaches the checkpoint, the simulation shows the saved frames. Each run that had ended
-- thus ends as it did before, with the same fields.
local check = require "viscopat.check"
local magnitude = require "viscopat.magnitude"
local open = require("viscopat.saved").open
local progress = require "viscopat.progress"
local readers = require "viscopat.saved.readers"
local record = require "viscopat.simulation.record"
local schedule = require "viscopat.simulation.schedule"
local show = require("viscopat.simulation.summary").show

local resume = {}

-- A script's own arithmetic may round differently on another machine.
local ROUNDING = 1e-13

---Compares the first frame with the simulation. The displacement may have been solved for, to the
---tolerances, and so may all of a state that was taken from another run.
---@param saved viscopat.Run
---@param state SimulationState
---@return string[]
local function initial_differences(saved, state)
  local info, attributes, differences = saved:info(), state.attributes, {}
  if info.frames == 0 or saved:time(1) ~= state.handle:time() then
    return { ("the file does not begin at t = %s"):format(check.exact(state.handle:time())) }
  end
  for _, field in ipairs(info.fields) do
    local before, key = saved:field(field, 1), "initial_" .. field
    local change = state.handle:field(state.names.key[field]) - before
    local size = magnitude(before)
    local largest = magnitude(change)
    local solved = attributes.continues or field:find("^u[xy]?$")
    if largest > (solved and info.rtol * size + info.atol or ROUNDING * size) then
      differences[#differences + 1] = info[key] and info[key] ~= attributes[key]
        and ("initial.%s is %s in the file, but %s now"):format(field, show(info[key]),
          show(attributes[key]))
        or ("initial.%s differs by up to %.3g"):format(field, largest)
    end
  end
  return differences
end

---@param saved viscopat.Run
---@param state SimulationState
local function check_same_problem(saved, state)
  local path, differences = state.output.file, readers[saved]:differences(state.handle)
  local other_way = (" To go on from its last state with the change, give vp.simulation from = %q "
    .. "in place of `initial`, and another output file"):format(path)
  if differences == "" then
    differences, other_way = table.concat(initial_differences(saved, state), "; "), nil
  end
  if differences ~= "" then
    check.fail("cannot resume %s, which holds another problem: %s. Put the script back as it was, "
      .. "or move that file away to start this run afresh%s", path, differences,
      other_way and "." .. other_way or "")
  end
end

---@param path string
---@return viscopat.Run
local function open_run(path)
  local saved = open(path)
  if check.kind(saved) == "branch" then check.fail("cannot resume %s: it holds a branch", path) end
  return saved
end

---Whether the file's checkpoint is laid out as in format 1.
---@param path string
---@return boolean
function resume.has_old_state(path)
  local saved <close> = open_run(path)
  local info = saved:info()
  return (info.checkpoint_format or info.format_version) == 1
end

---@class Replay
---@field saved viscopat.Run
---@field times viscopat.Array
---@field frame integer the one shown
---@field time number of the checkpoint
---@field state viscopat.Array
---@field check viscopat.Array? what the check of the grid had come to
---@field stops number[] the time and the tolerance of each early end, in turn
---@field finished boolean the last run ended, at the checkpoint
---@field output table the option
---@field calls boolean? see calls_back
local Replay = {}
Replay.__index = Replay

---@param output table
---@param handle userdata
---@return Replay
local function read_replay(output, handle)
  local saved, size = open(output.file), handle:state_size()
  local reader = readers[saved]
  local stops = reader:shape("checkpoint/stops") or 0
  local check_size = reader:shape("checkpoint/check")
  return setmetatable({
    saved = saved, times = saved:times(), frame = 1, output = output,
    finished = saved:info().status == "finished",
    time = reader:read("checkpoint/time", 0, 1, 1, 0)[1],
    state = reader:read("checkpoint/state", 0, size, size, 0),
    check = check_size and reader:read("checkpoint/check", 0, check_size, check_size, 0),
    stops = reader:read("checkpoint/stops", 0, stops, 2 * stops, 0),
  }, Replay)
end

---Opens the file of the same problem, or refuses it.
---@param state SimulationState
---@return Record
---@return Replay
function resume.open(state)
  local handle, output = state.handle, state.output
  do
    local saved <close> = open_run(output.file)
    check_same_problem(saved, state)
  end
  local file = record.reopen(handle, output)
  local read, replay = pcall(read_replay, output, handle)
  if not read then
    file:close()
    error(replay, 0)
  end
  progress.notice(("resuming %s, which had reached t = %.6g"):format(output.file, replay.time))
  return file, replay
end

---Whether output.call is shown the saved frames. One that gathers results must see them all, or the
---script's answer would be wrong. One that prints or draws has done so already.
---@return boolean
function Replay:calls_back()
  local call, wanted = self.output.call, self.output.replay
  if self.calls == nil then
    self.calls = wanted or wanted == nil and call ~= nil
      and (io.output() ~= io.stdout or require("viscopat.sweep.reach").can_gather(call))
    if call and wanted == nil and not self.calls then
      progress.notice(("output.call is not called again for the frames in %s; set output.replay = "
        .. "true if it should be"):format(self.output.file))
    end
  end
  return self.calls
end

---The time of the frame shown.
---@return number
function Replay:shown()
  return self.times[self.frame]
end

---Where a run between these times ended before.
---@param from number
---@param t_end number
---@param steady number? its tolerance
---@return number time
---@return string why
function Replay:ending(from, t_end, steady)
  for i = 1, #self.stops, 2 do
    local t, tolerance = self.stops[i], self.stops[i + 1]
    if t > from and t <= t_end then
      if tolerance == 0 then return t, "stopped" end
      if steady and steady >= tolerance then return t, "steady" end
    end
  end
  return t_end, "end"
end

---Shows the next frame, if there is one by time t.
---@param t number
---@return boolean
function Replay:next_frame(t)
  local time = self.frame < #self.times and self.times[self.frame + 1]
  if not time or time > t and not schedule.same(time, t) then return false end
  self.frame = self.frame + 1
  return true
end

return resume
