-- The one process of each rank that uses MPI. It passes messages between its parent and the others.
--
-- The parent thus has none of MPI's threads or pinned memory, and can fork workers safely; and it
-- waits on other ranks as it does on its workers, without spinning.
local codec = require "viscopat.sweep.codec"
local core = require "viscopat.core.worker"
local host = require "viscopat.core.host"
local mpi = require "viscopat.core.mpi"

local relay = {
  EVERYONE = -1, -- as a rank to send to
  FINISH = "", -- the message that ends the job
}

-- MPI cannot wake a sleeper. The naps between looks grow from the one to the other, in seconds.
local SHORTEST_NAP, LONGEST_NAP = 5e-5, 0.01

---A message on the channel between a relay and its parent.
---@param rank integer where it goes, or came from
---@param message string
---@return string
function relay.wrap(rank, message)
  return string.pack("<i4", rank) .. message
end

---@param wrapped string
---@return integer rank
---@return string message
function relay.unwrap(wrapped)
  return string.unpack("<i4", wrapped), wrapped:sub(5)
end

---@param world any
---@param size integer
---@param to integer
---@param message string
local function send(world, size, to, message)
  if to ~= relay.EVERYONE then return world:send(to, message) end
  for rank = 1, size - 1 do world:send(rank, message) end
end

---Tells the parent { rank=, size= } or { error= }, then relays until the job finishes.
---@param channel any
---@param library string
---@param mismatch fun(rank: integer, size: integer): string? why this is not the launcher's job
function relay.main(channel, library, mismatch)
  host.defer_signals(true) -- for good: the parent decides when to stop
  local began, world, rank, size = pcall(mpi.begin, library)
  local failure = not began and world or mismatch(rank, size)
  channel:send(codec.encode(failure and { error = failure } or { rank = rank, size = size }))
  if failure then return began and world:finish() end
  local channels, nap = { channel }, SHORTEST_NAP
  repeat
    local peer, message = world:receive()
    if message then
      channel:send(relay.wrap(peer, message))
    end
    if message ~= relay.FINISH and core.wait(channels, message and 0 or nap)[channel] then
      local wrapped = channel:receive()
      if not wrapped then return end
      peer, message = relay.unwrap(wrapped)
      send(world, size, peer, message)
    end
    nap = message and SHORTEST_NAP or math.min(1.25 * nap, LONGEST_NAP)
  until message == relay.FINISH
  world:finish()
end

return relay
