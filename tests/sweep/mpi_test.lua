-- Sweeps under Open MPI and MPICH, and launchers that do not fit the library.
local T = require "harness"
local S = dofile(T.root .. "/tests/sweep/support.lua")

-- Three ranks on this machine, through shared memory. They may outnumber the
-- cores, so one that waits must yield.
local OPTIONS = {
  ["Open MPI"] = "-n 3 --host localhost:3 --allow-run-as-root --bind-to none --mca pml ob1 "
    .. "--mca btl self,vader --mca btl_vader_single_copy_mechanism none "
    .. "--mca mpi_yield_when_idle 1",
  HYDRA = "-n 3 -launcher fork -hosts 127.0.0.1 -iface lo -genv UCX_TLS self,posix "
    .. "-genv FI_PROVIDER shm",
}

-- The words that start the program under the first of these launchers that is of this kind.
local function find_launcher(kind, ...)
  for _, name in ipairs{ ... } do
    local version = select(2, T.execute(name, "--version")):gsub("OpenRTE", "Open MPI")
    if version:find(kind) then
      -- Open MPI 5 does not start with loopback as its only interface.
      local options = OPTIONS[kind]
        .. (version:find("Open MPI%) [34]") and " --mca oob_tcp_if_include lo" or "")
      return function(...)
        return "sh", "-c", ('exec %s %s "$@"'):format(name, options), "sh", T.program, ...
      end
    end
  end
  print("skip sweeps under " .. kind)
end

local open_mpi = find_launcher("Open MPI", "mpirun", "mpirun.openmpi")
local mpich = find_launcher("HYDRA", "mpirun", "mpirun.mpich")

local function run_with(variables)
  return T.execute("sh", "-c", ("exec env %s \"$0\" -e 'print(1)'"):format(variables), T.program)
end

T.test("copies that no MPI joins do not run the script, unless they are to be apart", function()
  for _, count in ipairs{ "OMPI_COMM_WORLD_SIZE=3", "PMI_SIZE=3", "SLURM_STEP_NUM_TASKS=3",
    "PMIX_RANK=2" } do
    local status, output, errors = run_with(count .. " VISCOPAT_MPI_LIBRARY=absent.so")
    T.equal(status .. output, "1")
    T.contains(errors, count, "absent.so", "VISCOPAT_MPI=off")
    T.equal(S.succeeded(run_with(count .. " VISCOPAT_MPI=off")), "1\n")
  end
end)

T.test("a lone task needs no MPI", function()
  for _, variables in ipairs{ "PMIX_RANK=0", "PMI_SIZE=1", "SLURM_NTASKS=3 SLURM_PROCID=0",
    "SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0", "SLURM_STEP_NUM_TASKS=3 SLURM_PTY_PORT=1",
    "OMPI_COMM_WORLD_SIZE=1 SLURM_STEP_NUM_TASKS=3" } do
    T.equal(table.concat({ run_with(variables .. " VISCOPAT_MPI_LIBRARY=absent.so") }, "|"),
      "0|1\n|", variables)
  end
end)

T.test("MPI is loaded outside mpirun only if another library needs it", function()
  T.equal(T.read("/proc/self/maps"):find("libmpi") ~= nil,
    S.succeeded(T.execute("ldd", T.program)):find("libmpi") ~= nil)
end)

if open_mpi and mpich then
  T.test("a library that finds fewer ranks than its launcher began is refused", function()
    local _, output, errors = T.execute("env", "UCX_TLS=self,posix", "FI_PROVIDER=shm",
      "VISCOPAT_MPI_LIBRARY=libmpich.so.12", "timeout", "100", open_mpi("-e", "print(1)"))
    T.equal(output, "")
    T.contains(errors, "OMPI_COMM_WORLD_SIZE=3", "libmpich.so.12: it finds 1 rank,")
  end)
end

local mpirun

-- A test under each MPI that is installed.
local function test(name, body)
  for _, mpi in ipairs{ { "Open MPI", open_mpi }, { "MPICH", mpich } } do
    mpirun = mpi[2]
    if mpirun then
      T.execute("sh", "-c", "rm -f *.h5 *.csv *.journal started ranks")
      T.test(mpi[1] .. ": " .. name, body)
    end
  end
end

local function run_ranks(...)
  return S.succeeded(T.execute("timeout", "100", mpirun(...)))
end

local function ranks_used()
  local used = {}
  for _, rank in ipairs(S.lines("ranks")) do used[tonumber(rank) + 1] = rank end
  S.remove("ranks")
  return table.concat({ used[1] or "-", used[2] or "-", used[3] or "-" })
end

local RANK = 'os.getenv("OMPI_COMM_WORLD_RANK") or os.getenv("PMI_RANK") or 0'

test("ranks give the results of one machine, and the script runs once", function()
  T.write("helpers.lua", "local n = 4; return { scale = function(x) return n * x end }")
  S.script("spread.lua", [[
    note("started", "")
    local helpers, sqrt = require "helpers", math.sqrt
    local half = 0.7
    local model = vp.model{ law = vp.series(vp.spring(1, { nu = 0.3 }), vp.dashpot(2)), D = 0.02,
      traction = function(n) return n / (half + n * n) end }
    local tissue = vp.tissue{ law = vp.spring(function(s, p) return half * p.k + s.c end),
      parameters = { k = 1 },
      fields = { c = { source = function(s) return s.t < half and 1 or 0 end } },
    }:with{ k = 2 }
    half = 9
    local start = vp.noise{ mean = function(x) return 1 + x / half end, sd = 0.01, seed = 3 }
    local shared = 0
    local function bump() shared = shared + 1 end
    local Point = { __add = function(a, b) return a.x + b end }
    local cycle = setmetatable({ x = 2, [model] = "keyed" }, Point)
    cycle.self = cycle
    local weights, large = vp.logspace(1, 10, 4), vp.linspace(0, 1, 2200000)
    function math.twice(x) return 2 * x end
    OFFSET = 5
    local function run(p)
      note("ranks", ]] .. RANK .. [[)
      bump()
      if p.tau == 0.3 then error("too strong") end
      local changed = model:with{ tau = p.tau }
      return { rate = changed:growth_rate(weights, { dim = 2 }), shared = shared,
        key = cycle[model], tissue = tostring(tissue:with{ k = p.tau }:with{ drag = 1 }),
        sum = cycle.self + helpers.scale(sqrt(OFFSET)) + math.twice(large[2199999]),
        creep = p.law:creep(1), text = tostring(model) .. tostring(start), random = math.random() }
    end
    local over = { tau = { 0.1, 0.2, 0.3 }, law = { vp.sls{}, vp.law{ a0 = 1, b0 = 2, b1 = 3 } } }
    show(vp.sweep{ over = over, run = run, file = "spread.csv", jobs = 8 })
    OFFSET = 6
    show(vp.sweep{ over = over, run = run, file = "spread.h5" })
    local echo = vp.sweep{ over = { i = { 1, 2 } }, run = function() return { a = large } end }
    print((echo[2].value.a - large):max(), (echo[2].value.a - large):min())
    os.execute(arg[-1] .. " -e 'print(7)'")
  ]])
  local expected = S.run("spread.lua")
  local csv = T.read(T.path("spread.csv"))
  T.equal(select(2, csv:gsub(",done,", "")), 4)
  S.remove("started", "ranks", "spread.csv", "spread.h5")
  local output, errors = run_ranks("spread.lua")
  T.equal(output, expected)
  T.equal(T.read(T.path("spread.csv")), csv)
  T.equal(ranks_used(), "012")
  T.equal(#S.lines("started"), 1)
  assert(not errors:find("alone") and not errors:find("previous"), errors)
end)

test("bad points on other ranks are recorded; what cannot be sent is left to rank 0", function()
  local output, errors = run_ranks(S.script("bad.lua", [[
    local results = vp.sweep{ over = { i = { 1, 2, 3, 4, 5 } }, timeout = 2, run = function(p)
      if p.i == 2 then os.execute("kill -9 " .. pid()) end
      if p.i == 2 or p.i == 3 then nap(600) end
      return { i = p.i }
    end }
    for _, result in ipairs(results) do print(result.error or result.value.i) end
    local words = ("a b"):gmatch("%a")
    results = vp.sweep{ over = { i = { 1, 2, 3, 4 } }, run = function()
      return { word = select(2, pcall(words)) }
    end }
    for _, result in ipairs(results) do io.write(result.value.word) end
  ]]))
  T.equal(output, "1\nthe worker was killed by signal 9 (Killed)\ntimed out after 2 s\n4\n5\naaaa")
  T.contains(errors, "rank 0 goes on alone")
end)

test("simulations spread over the ranks, beside a run of the script's own", function()
  S.script("runs.lua", [[
    local model = vp.model{ law = vp.maxwell{},
      turnover = function(n, rho) return (n - rho) / 99 end }
    local noise = vp.noise{ sd = 0.01, seed = 2 }
    FIRST = vp.simulation{ model = model, grid = { cells = 64 }, initial = { n = noise },
      output = { file = "first.h5" } }
    FIRST:run(5)
    local rho = vp.open("first.h5"):field("rho")
    show(vp.sweep{ over = { tau = { 0.1, 0.15, -1, 0.2 } }, run = function(p)
      note("ranks", ]] .. RANK .. [[)
      local sim = vp.simulation{ model = model:with{ tau = p.tau }, grid = { cells = 64 },
        initial = { n = noise, rho = rho }, output = { file = p.tau .. arg[1] } }
      sim:run(20)
      return { n = sim:field("n") }
    end })
    show(vp.sweep{ over = { i = { 1, 2, 3 } }, run = function() return { t = FIRST:time() } end })
  ]])
  local expected = S.run("runs.lua", ".h5")
  T.equal(select(2, expected:gsub("value=", "")), 6)
  S.remove("first.h5", "ranks")
  local output, errors = run_ranks("runs.lua", ".h5")
  T.equal(output, expected)
  T.equal(ranks_used(), "012")
  T.equal(select(2, errors:gsub("uses a simulation", "")), 1)
  assert(not S.exists("first.previous.h5"))
  T.equal(S.run("info", "--script", "0.15.h5"), T.read(T.path("runs.lua")))
end)

test("a failed script ends every rank, with status 1", function()
  local status, _, errors = T.execute("timeout", "100", mpirun("-e", "error('mistake')"))
  T.equal(status, 1)
  T.equal(select(2, errors:gsub("viscopat: [^\n]*mistake", "")), 1)
end)

S.script("job.lua", [[
  show(vp.sweep{ over = { i = vp.linspace(1, 12, 12) }, file = "job.h5", run = function(p)
    note("calls", p.i)
    if os.getenv("HANG") and p.i > 5 then
      local status <close> = io.open("/proc/self/status")
      note("pids", pid() .. "\n" .. status:read("a"):match("PPid:%s*(%d+)"))
      nap(600)
    end
    return { root = math.sqrt(p.i) }
  end })
]])

for name, stop in pairs{
  ["SIGTERM to mpirun"] = function(job) job.signal("TERM") end,
  ["kill -9 of a rank"] = function() os.execute("kill -9 " .. S.lines("pids")[4]) end,
} do
  test(name .. " leaves no process, and the job resumes", function()
    local expected = S.run("job.lua")
    S.remove("job.h5", "pids")
    local job <close> = S.start("env", "HANG=1", mpirun("job.lua"))
    S.await("the workers", function() return #S.lines("pids") == 6 end)
    stop(job)
    assert(job.wait() ~= 0)
    S.await_deaths(S.lines("pids"))
    S.remove("calls")
    T.equal(run_ranks("--resume", "job.lua"), expected)
    T.equal(#S.lines("calls"), 7)
  end)
end
