-- 2D runs of base-case Maxwell to t = 1000 at rtol 1e-4: against the paper's method, and their cost
-- in cells, threads, memory and walls. `slow=true` adds the paper's method on 96² cells.
local vp = require "viscopat"
local bench = dofile((arg[0]:gsub("[^/]*$", "")) .. "measure.lua")
local args = vp.args{ slow = false }

---@class PlaneRun
---@field side integer
---@field scheme? string
---@field threads? integer 1
---@field boundary? string

---@param run PlaneRun
---@param repeats integer
---@return number seconds
---@return string detail
local function measure(run, repeats)
  local stats
  local seconds = bench.seconds(function()
    local sim <close> = vp.simulation{
      model = vp.model{ law = vp.maxwell{} },
      grid = { cells = { run.side, run.side }, boundary = run.boundary },
      initial = { n = vp.noise{ mean = 1, sd = 0.01, seed = 1 } },
      scheme = run.scheme, solver = { rtol = 1e-4, threads = run.threads or 1, check = false },
    }
    sim:run(1000)
    stats = sim:stats()
  end, repeats)
  return seconds, ("%.3g s in %d steps"):format(seconds, stats.steps)
end

---@return number bytes the most that this process has held
local function peak_memory()
  local status <close> = assert(io.open("/proc/self/status"))
  return 1024 * tonumber(status:read("a"):match("VmHWM:%s*(%d+)"))
end

-- First, while the process has held nothing else.
local _, largest = measure({ side = 512, threads = 2 }, 1)
bench.row{ work = "512², peak memory in kB a cell", ratio = peak_memory() / 512 ^ 2 / 1000,
  at_most = 2, detail = largest .. ", on two threads" }

local rows = { { side = 48, target = 40 }, args.slow and { side = 96, target = 200 } or nil }
for _, row in ipairs(rows) do
  local ours, detail = measure({ side = row.side }, 3)
  local theirs, their_detail = measure({ side = row.side, scheme = "upwind" }, 1)
  bench.row{ work = ("2D, %d²"):format(row.side), against = "upwind with KLU",
    ratio = theirs / ours, at_least = row.target, detail = detail .. ", " .. their_detail }
end

local small, small_detail = measure({ side = 128 }, 3)
local large, large_detail = measure({ side = 256 }, 2)
bench.row{ work = "256²", against = "128²", ratio = large / small, at_most = 5.5,
  detail = large_detail .. ", " .. small_detail }

local threaded, threaded_detail = measure({ side = 256, threads = 2 }, 2)
bench.row{ work = "256² on two threads", against = "one thread", ratio = large / threaded,
  at_least = 1.5, detail = threaded_detail }

local walls, walls_detail = measure({ side = 128, boundary = "wall" }, 3)
bench.row{ work = "128² between walls", against = "periodic", ratio = walls / small, at_most = 1.3,
  detail = walls_detail }
