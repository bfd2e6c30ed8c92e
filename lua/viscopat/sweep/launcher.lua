-- Finds the MPI library that belongs to the launcher that started this process.
--
-- Under another's launcher, a library tells each process that it is alone. Each would then run the
-- whole script, so a library's count of ranks must be the launcher's.
local check = require "viscopat.check"
local codec = require "viscopat.sweep.codec"
local core = require "viscopat.core.worker"
local mpi = require "viscopat.core.mpi"
local relay = require "viscopat.sweep.relay"

local launcher = {}

local OPEN_MPI = "libmpi.so.40 libmpi.so.80 "
local MPICH = "libmpi.so.12 libmpich.so.12 "

-- The libraries to try, by the variable that shows the launcher.
local LIBRARIES = {
  OMPI_COMM_WORLD_SIZE = OPEN_MPI,
  PMI_SIZE = MPICH .. OPEN_MPI,
  SLURM_STEP_NUM_TASKS = OPEN_MPI .. MPICH,
  PMIX_RANK = OPEN_MPI .. MPICH,
}

local REMEDY = "Use the mpirun of Open MPI or MPICH, with its module loaded, or srun with "
  .. "--mpi=pmix or --mpi=pmi2. VISCOPAT_MPI_LIBRARY=/path/to/libmpi.so names the library; "
  .. "VISCOPAT_MPI=off lets each copy run the script on its own."

---@param sign string
---@return string[]
local function libraries(sign)
  local chosen, names = os.getenv("VISCOPAT_MPI_LIBRARY"), {}
  if chosen and chosen ~= "" then return { chosen } end
  for name in LIBRARIES[sign]:gmatch("%S+") do names[#names + 1] = name end
  return names
end

---Starts this rank's relay. Returns nothing if the process is not one of several.
---@return any? channel to the relay
---@return { rank: integer, size: integer }?
function launcher.connect()
  local sign = mpi.launcher()
  if not sign or os.getenv("VISCOPAT_MPI") == "off" then return end
  -- PMIx gives a rank, and no count.
  local counted, number = sign ~= "PMIX_RANK", tonumber(os.getenv(sign))
  if not number or counted and number <= 1 then return end
  ---@param rank integer
  ---@param size integer
  ---@return string?
  local function mismatch(rank, size)
    if (counted and size or rank) == number then return nil end
    return ("it finds %d rank%s, so it does not belong to this launcher")
      :format(size, size == 1 and "" or "s")
  end
  local failures = {}
  for i, library in ipairs(libraries(sign)) do
    local channel = assert(core.fork(function(own) relay.main(own, library, mismatch) end))
    local hello = codec.decode(channel:receive() or codec.encode{ error = "it did not start" })
    if not hello.error then return channel, hello end
    channel:receive() -- which waits until the relay has left MPI
    channel:close()
    failures[i] = hello.error:find(library, 1, true) == 1 and hello.error
      or library .. ": " .. hello.error
  end
  -- This may be a lone task. If it is not, the others stop here, and the script still runs once.
  if not counted and number == 0 then return end
  check.fail("several copies were started (%s=%s), and no MPI library joins them:\n  %s\n%s", sign,
    os.getenv(sign), table.concat(failures, "\n  "), REMEDY)
end

return launcher
