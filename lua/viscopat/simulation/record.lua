-- A simulation's output file while it is open: its frames, its checkpoints and its status.
local host = require "viscopat.core.host"
local origin = require "viscopat.saved.origin"
local progress = require "viscopat.progress"
local store = require "viscopat.core.store"

local record = {}

-- Unless the script says otherwise, checkpoints are a second apart, or further if they would take
-- over 2% of the time. The first comes early, so that the file soon shows the run as running.
local FIRST_WAIT, LEAST_WAIT, WAIT_PER_COST = 0.1, 1, 50

---The records that are open in this process, by path.
---@type table<string, Record>
local open = {}

---@class Record
---@field path string
---@field handle userdata the simulation's
---@field writer userdata
---@field interval number? seconds between checkpoints
---@field due number when the next checkpoint is due, by host.clock
---@field time number? of the last checkpoint
---@field attributes table as they were last written
---@field origin table this job's command and script
---@field changed boolean since the last commit
---@field broken boolean set during each write, so that it stays set if that raises an error
---@field replaying boolean the simulation is behind the file's checkpoint
local Record = {}
Record.__index = Record

---@param opener function store.begin or store.reopen
---@param handle userdata
---@param output { file: string, checkpoint: number?, derived: string[]? }
---@return Record
local function new(opener, handle, output)
  -- The script may have dropped the simulation that has this file.
  if open[output.file] then collectgarbage() end
  return setmetatable({
    path = output.file, handle = handle, writer = opener(output.file, handle, output.derived),
    interval = output.checkpoint, due = 0, attributes = {}, origin = origin.attributes(),
  }, Record)
end

---Begins a file, with the initial state as its first frame.
---@param handle userdata
---@param output { file: string, checkpoint: number? }
---@param attributes table<string, string|number>
---@return Record
function record.begin(handle, output, attributes)
  local self = new(store.begin, handle, output)
  local done, message = pcall(function()
    self:annotate(attributes)
    self:frame()
    self:save("running")
  end)
  if not done then
    self.writer:close()
    error(message, 0)
  end
  open[self.path] = self
  local previous = self.writer:previous()
  if previous then progress.notice(("moved the earlier %s to %s"):format(self.path, previous)) end
  return self
end

---Opens a file to carry it on. It is left alone until `take_over` is called.
---@param handle userdata
---@param output { file: string, checkpoint: number? }
---@return Record
function record.reopen(handle, output)
  local self = new(store.reopen, handle, output)
  self.replaying, open[self.path] = true, self
  return self
end

---Says that the simulation now stands at the file's checkpoint.
---@param attributes table the file's
function Record:take_over(attributes)
  self.replaying, self.time = false, self.handle:time()
  self.attributes = { status = attributes.status, reason = attributes.reason,
    t_end = attributes.t_end }
end

---@param attributes table<string, string|number>
function Record:annotate(attributes)
  for name, value in pairs(attributes) do
    if self.attributes[name] ~= value then
      self.writer:annotate(name, value)
      self.attributes[name], self.changed = value, true
    end
  end
end

---Adds the fields shown as a frame.
function Record:frame()
  self.broken = true
  self.writer:append(self.handle)
  self.broken, self.changed = false, true
end

---Notes that a run ends here, short of its t_end.
---@param tolerance number to which it is steady; 0 if the callback stopped it
function Record:stop(tolerance)
  self.writer:add_stop(self.handle:time(), tolerance)
  self.changed = true
end

---Says that a run to `t_end` is beginning.
---@param t_end number
function Record:expect(t_end)
  self:annotate{ t_end = t_end + 0.0 }
  self.due = host.clock() + math.min(self.interval or FIRST_WAIT, FIRST_WAIT)
end

---Commits the frames so far, with a checkpoint of the state shown.
---@param status string
---@param reason? string
function Record:save(status, reason)
  local began, t = host.clock(), self.handle:time()
  self.broken = true
  self:annotate{ status = status, reason = reason or "" }
  -- A resumed job that takes the run further may have a later t_end, and is the one to repeat.
  if t ~= self.time then self:annotate(self.origin) end
  if self.changed or t ~= self.time then
    self.writer:checkpoint(self.handle)
    self.writer:commit(status == "running")
  end
  self.broken, self.changed, self.time = false, false, t
  local now = host.clock()
  self.due = now + (self.interval or math.max(LEAST_WAIT, WAIT_PER_COST * (now - began)))
end

---Whether the simulation has moved on since a run last ended.
---@return boolean
function Record:is_unsettled()
  if self.replaying or self.broken then return false end
  return self.attributes.status == "running" or self.changed or self.handle:time() ~= self.time
end

---Tells the user how to carry on.
function Record:show_checkpoint()
  progress.notice(("%s has a checkpoint at t = %.6g; %s"):format(self.path, self.time,
    origin.resume_hint()))
end

---@param reason string
function Record:interrupt(reason)
  self:save("interrupted", reason)
  self:show_checkpoint()
end

---Saves what is unsaved, and closes the file even if that fails.
---@param midway boolean? a run is under way, in a coroutine that the script has dropped
function Record:close(midway)
  local _ <close> = setmetatable({}, { __close = function()
    if open[self.path] == self then open[self.path] = nil end
    self.writer:close()
  end })
  if not self:is_unsettled() then return end
  if host.signal() then return self:interrupt("signal") end
  self:save(midway and "interrupted" or "finished", "closed")
end

---Whether this process has a simulation's file open.
---@return boolean
function record.any_open()
  return next(open) ~= nil
end

---Brings a file up to date, if this process is writing it.
---@param path string
function record.flush(path)
  local self = open[path]
  if self and self.changed and self:is_unsettled() then self:save("running") end
end

return record
