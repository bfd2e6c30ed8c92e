-- What a run's check of its grid costs, in processor time.
local vp = require "viscopat"
local here = arg[0]:gsub("[^/]*$", "")
local bench, survey = dofile(here .. "measure.lua"), dofile(here .. "../../tests/solver/survey.lua")

require("viscopat.progress").notice = function() end

---@class CheckedRun
---@field model viscopat.Model
---@field initial table
---@field cells integer|integer[]
---@field rtol? number

---The least time of a run, with the check and without, in turn.
---@param run CheckedRun
---@return table<boolean, number>
local function seconds(run)
  local least = { [true] = math.huge, [false] = math.huge }
  for i = 1, 10 do
    local checks, began = i % 2 == 0, os.clock()
    local sim <close> = vp.simulation{ model = run.model, initial = run.initial,
      grid = { cells = run.cells }, solver = { check = checks, rtol = run.rtol, threads = 1 } }
    pcall(sim.run, sim, survey.T_END)
    least[checks] = math.min(least[checks], os.clock() - began)
  end
  return least
end

---@param work string
---@param at_most number
---@param runs CheckedRun[]
local function report(work, at_most, runs)
  local with, without = 0, 0
  for _, run in ipairs(runs) do
    local least = seconds(run)
    with, without = with + least[true], without + least[false]
  end
  bench.row{ work = work, against = "check = false", ratio = with / without, at_most = at_most,
    detail = ("%.3g s, %.3g s"):format(with, without) }
end

local model, initial, surveyed = vp.model{ law = vp.maxwell{} }, { n = vp.noise{} }, {}
for seed = 1, 30 do
  surveyed[seed] = { cells = survey.CELLS }
  surveyed[seed].model, surveyed[seed].initial = survey.case(seed)
end
report("30 random models on 128 cells", 1.6, surveyed)
for _, cells in ipairs{ 128, 1024 } do
  report(cells .. " cells", 1.6, { { model = model, initial = initial, cells = cells } })
end
for _, run in ipairs{ { 64, 1e-6 }, { 64, 1e-4 }, { 128, 1e-4 } } do
  report(("%d², rtol = %g"):format(run[1], run[2]), 1.3,
    { { model = model, initial = initial, cells = { run[1], run[1] }, rtol = run[2] } })
end
