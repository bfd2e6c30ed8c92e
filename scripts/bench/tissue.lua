-- 2D tissues on one thread: the cost of moduli that vary, of edges, of cells and of fields.
-- `side=64` runs on grids of half the side.
local vp = require "viscopat"
local bench = dofile((arg[0]:gsub("[^/]*$", "")) .. "measure.lua")
local side = vp.args{ side = 128 }.side

local sin, pi = math.sin, math.pi

---The paper's model with a Maxwell element of this modulus.
---@param modulus number|fun(s: table): number
---@return table tissue
local function paper(modulus)
  return vp.tissue{
    law = vp.series(vp.spring(modulus), vp.dashpot(modulus)),
    fields = {
      n = { diffusion = 0.01, taxis = { rho = 0.05 },
        source = function(s) return s.n * (1 - s.n) end },
      rho = {},
    },
    active_stress = function(s)
      return 0.2 * s.n / (1 + 0.5 * s.n ^ 2) * (s.rho + 0.005 * s.laplacian.rho)
    end,
    tether = function(s) return 10 * s.rho end,
  }
end

---An active fluid with drag, whose motor n heads a chain of fields that each make the next.
---@param count integer of fields
---@return table tissue
local function fluid(count)
  local fields = { n = { diffusion = 1, source = function(s) return 0.1 * (1 - s.n) end } }
  for i = 2, count do
    local own, before = "s" .. i, i == 2 and "n" or "s" .. i - 1
    fields[own] = { diffusion = 1, source = function(s) return s[before] - s[own] end }
  end
  return vp.tissue{
    law = vp.dashpot(1), drag = 1, fields = fields,
    active_stress = function(s) return 15 * s.n / (1 + s.n) * (1 + 0.1 / (1 + s.s2)) end,
  }
end

---@class TissueRun
---@field model table
---@field t number
---@field length? number
---@field boundary? string

---@class TissueCost
---@field seconds number of the processor, the least of the repeats
---@field iterations number for each Newton iteration
---@field detail string

---@param run TissueRun
---@param cells integer along each side
---@param repeats integer
---@return TissueCost
local function measure(run, cells, repeats)
  local seconds, stats = math.huge, nil
  for _ = 1, repeats do
    collectgarbage()
    local began = os.clock()
    local sim <close> = vp.simulation{
      model = run.model,
      grid = { cells = { cells, cells }, length = run.length, boundary = run.boundary },
      initial = { n = vp.noise{ mean = 1, sd = 0.01, seed = 1, modes = 6 } },
      solver = { rtol = 1e-4, threads = 1, check = false },
    }
    sim:run(run.t)
    seconds, stats = math.min(seconds, os.clock() - began), sim:stats()
  end
  assert(stats.linear == "krylov", "the run fell back to KLU")
  local iterations = stats.linear_iterations / stats.newton_iterations
  return { seconds = seconds, iterations = iterations,
    detail = ("%.3g s in %d steps of %.1f iterations"):format(seconds, stats.steps, iterations) }
end

---@return number bytes the most that this process has held
local function peak_memory()
  local status <close> = assert(io.open("/proc/self/status"))
  return 1024 * tonumber(status:read("a"):match("VmHWM:%s*(%d+)"))
end

---@param work string
---@param against string
---@param cost TissueCost
---@param other TissueCost
---@param at_most? number
local function compare(work, against, cost, other, at_most)
  bench.row{ work = work, against = against, ratio = cost.seconds / other.seconds,
    at_most = at_most, detail = cost.detail .. ", " .. other.detail }
end

---@param work string
---@param run TissueRun
---@param fine? TissueCost if it has been measured
local function refine(work, run, fine)
  local coarse = measure(run, side // 2, 1)
  fine = fine or measure(run, 2 * side, 1)
  bench.row{ work = ("%s, iterations on %d²"):format(work, 2 * side),
    against = ("%d²"):format(side // 2), ratio = fine.iterations / coarse.iterations,
    at_most = 1.15, detail = ("%.2f, %.2f"):format(fine.iterations, coarse.iterations) }
end

---@param count integer
---@return TissueRun
local function flow(count) return { model = fluid(count), t = 20, length = 2 * pi } end

-- First, while the process has held nothing else.
local large = measure(flow(3), 2 * side, 2)
bench.row{ work = "three fields and drag, peak kB a cell for each of 5 unknowns",
  ratio = peak_memory() / (2 * side) ^ 2 / 5000, at_most = 0.7 }
compare(("three fields and drag, %d²"):format(2 * side), ("%d²"):format(side), large,
  measure(flow(3), side, 3), 5.5)
refine("three fields and drag", flow(3), large)
compare("eight fields", "two", measure(flow(8), side, 2), measure(flow(2), side, 2), 6)

local constant = measure({ model = paper(10), t = 100 }, side, 3)
local hills = { t = 100,
  model = paper(function(s) return 10 ^ (1 + sin(2 * pi * s.x) * sin(2 * pi * s.y)) end) }
compare("a modulus that varies a hundredfold", "a constant one",
  measure(hills, side, 3), constant, 2)
refine("a modulus that varies", hills)

for _, boundary in ipairs{ "fixed", "free" } do
  local run = { model = paper(10), t = 100, boundary = boundary }
  compare(boundary .. " edges", "periodic", measure(run, side, 3), constant, 2.5)
  refine(boundary .. " edges", run)
end
