-- Sweeps over the ranks of an MPI job.
--
-- Rank 0 alone runs the script, so whatever the script prints or writes has one writer. The other
-- ranks wait to be sent a sweep's function, and then each runs one worker for it. Rank 0 says
-- { task=, timeout= }, then { index= } for each point, then { stop= }; a rank answers each point
-- with its outcome, and the stop with { stopped= }.
local check = require "viscopat.check"
local codec = require "viscopat.sweep.codec"
local core = require "viscopat.core.worker"
local host = require "viscopat.core.host"
local launcher = require "viscopat.sweep.launcher"
local mpi = require "viscopat.core.mpi"
local pool = require "viscopat.sweep.pool"
local relay = require "viscopat.sweep.relay"
local transfer = require "viscopat.sweep.transfer"
local watch = require "viscopat.sweep.watch"
local worker = require "viscopat.sweep.worker"

local ranks = {}

-- How long rank 0 waits for the others to stop their workers or to leave, in seconds.
local PATIENCE = 10

---Set once this process has joined a job of several ranks.
---@type { channel: any, size: integer }?
local job

---@param rank integer
---@param message table
local function send(rank, message)
  job.channel:send(relay.wrap(rank, codec.encode(message)))
end

---@return integer rank
---@return table? message nil when the job finishes
local function receive()
  local rank, message = relay.unwrap(job.channel:receive()
    or check.fail("the connection to the other MPI ranks is lost"))
  return rank, message ~= relay.FINISH and codec.decode(message) or nil
end

---Lets the relay finish with MPI; mpirun takes a rank that leaves sooner for a failed one.
local function await_relay()
  local deadline = host.clock() + (host.signal() and 1 or PATIENCE)
  while host.clock() < deadline do
    if core.wait({ job.channel }, 0.1)[job.channel] and not job.channel:receive() then break end
  end
  job.channel:close()
  job = nil
end

---@param packed string
---@return Task
local function unpack_task(packed)
  local unpacked, task, incomplete = pcall(transfer.unpack, packed)
  if not unpacked then
    return { names = {}, run = error,
      incomplete = function() return "another rank cannot rebuild the function: " .. task end }
  end
  task.unchanged, task.incomplete = watch.new(task.run, task.lists), incomplete
  return task
end

---The life of every rank but 0.
local function serve()
  local workers = pool.new(0)
  ---@param outcome Outcome
  local function deliver(outcome)
    if outcome.value or not host.signal() then send(0, outcome) end
  end
  host.defer_signals(true)
  while not host.signal() do
    if pool.wait({ workers }, deliver, job.channel) then
      local _, order = receive()
      if not order then break end
      if order.task then
        workers = pool.new(1, order.timeout, function() return unpack_task(order.task) end)
      elseif order.index then
        workers:start(order.index)
      else
        workers:interrupt()
        workers:stop(deliver)
        send(0, { stopped = true })
      end
    end
  end
  workers:interrupt()
  workers:stop(deliver)
  await_relay()
  os.exit(host.signal() and 128 + host.signal() or 0)
end

---Rank 0 releases the others when the Lua state closes, however the script ended.
local function finish()
  if not job or worker.inside then return end
  job.channel:send(relay.wrap(relay.EVERYONE, relay.FINISH))
  await_relay()
end

---Joins the MPI job that started this process, if any. Returns on rank 0 only.
function ranks.join()
  local channel, hello = launcher.connect()
  if not channel then return end
  mpi.hide()
  job = setmetatable({ channel = channel, size = hello.size }, { __gc = finish })
  transfer.prepare()
  if hello.rank > 0 then serve() end
end

---Whether there are other ranks to share a sweep with.
---@return boolean
function ranks.joined()
  return job ~= nil and job.size > 1
end

---The other ranks as a Pool; see viscopat.sweep.pool.
local Remote = {}
Remote.__index = Remote

---@param task Task
---@param timeout number?
---@return Pool
function ranks.pool(task, timeout)
  local packed = transfer.pack{ run = task.run, names = task.names, lists = task.lists }
  send(relay.EVERYONE, { task = packed, timeout = timeout })
  local idle = {}
  for rank = job.size - 1, 1, -1 do idle[#idle + 1] = rank end
  return setmetatable({ size = #idle, busy = 0, idle = idle, running = #idle }, Remote)
end

---@param index integer
function Remote:start(index)
  self.busy = self.busy + 1
  send(table.remove(self.idle), { index = index })
end

---@param channels any[]
---@return number deadline
function Remote.awaits(_, channels)
  channels[#channels + 1] = job.channel
  return math.huge
end

---@param ready table<any, true>
---@param deliver fun(outcome: Outcome)
function Remote:collect(ready, deliver)
  if not ready[job.channel] then return end
  local rank, message = receive()
  if message.stopped then
    self.running = self.running - 1
  else
    self.busy, self.idle[#self.idle + 1] = self.busy - 1, rank
    deliver(message)
  end
end

function Remote.interrupt()
  send(relay.EVERYONE, { stop = true })
end

---@param deliver fun(outcome: Outcome)
function Remote:stop(deliver)
  -- A late answer would be taken for the next sweep's, so only a signal cuts the wait short.
  local began = host.clock()
  while self.running > 0 and not (host.signal() and host.clock() > began + 0.5) do
    pool.wait({ self }, function(outcome)
      if outcome.value then deliver(outcome) end
    end)
  end
end

return ranks
