-- A branch with its stability, against simulating to the steady state at each of its values.
local vp = require "viscopat"
local bench = dofile((arg[0]:gsub("[^/]*$", "")) .. "measure.lua")

local cortex = vp.tissue{ law = vp.dashpot(1), drag = 1, parameters = { Pe = 1 },
  fields = { c = { diffusion = 1 } },
  active_stress = function(s, p) return p.Pe * s.c / (1 + s.c) end }

---Runs from one start at each point's value, and returns the worst error of the peak.
---@param points viscopat.BranchPoint[]
---@param grid table
---@param start function
---@return number
local function simulate(points, grid, start)
  local worst = 0
  for _, point in ipairs(points) do
    local sim <close> = vp.simulation{ model = cortex:with{ Pe = point.parameter }, grid = grid,
      initial = { c = start }, solver = { threads = 1, check = false } }
    sim:run(1e9, { steady = 1e-6 })
    worst = math.max(worst, math.abs(sim:field("c"):max() / point.max - 1))
  end
  return worst
end

local line, points, worst = { cells = 256, length = 2 * math.pi }, nil, nil
local own = bench.seconds(function()
  points = vp.branch{ model = cortex, parameter = "Pe", range = { 1, 25 }, grid = line,
    step = 0.0232 }:points()
end)
-- Simulations at the very onset would only creep, and so flatter the branch.
while #points > 100 do table.remove(points, 1) end
local other = bench.seconds(function()
  worst = simulate(points, line, function(x) return 1 + 0.1 * math.cos(x) end)
end)
bench.row{ work = ("a branch of %d points on 256 cells"):format(#points), ratio = own / other,
  against = "simulating to each steady state", at_most = 0.5,
  detail = ("%.3g s, %.3g s; the peaks agree to %.1g"):format(own, other, worst) }

local plane = { cells = { 96, 96 }, length = { 2 * math.pi, 2 * math.pi } }
local function spot(x, y) return 1 + 0.4 * (math.cos(x) + math.cos(y)) end
local sim <close> = vp.simulation{ model = cortex:with{ Pe = 15 }, grid = plane,
  initial = { c = spot }, solver = { check = false } }
sim:run(20)
own = bench.seconds(function()
  points = vp.branch{ from = sim, parameter = "Pe", range = { 15, 16 }, step = 0.5 }:points()
end, 1)
other = bench.seconds(function() worst = simulate(points, plane, spot) end, 1)
bench.row{ work = ("a branch of %d points on 96² cells"):format(#points), ratio = own / other,
  against = "simulating to each steady state",
  detail = ("%.3g s, %.3g s; the peaks agree to %.1g"):format(own, other, worst) }
