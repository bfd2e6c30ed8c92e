-- What runs say of their own errors, against the truth, on the seeded random models of
-- tests/solver/survey.lua. `file=survey.csv` keeps a row for each.
local vp = require "viscopat"
local here = arg[0]:gsub("[^/]*$", "")
local bench, survey = dofile(here .. "measure.lua"), dofile(here .. "../../tests/solver/survey.lua")

local args = vp.args{ first = 1, models = 100, file = "" }

local seeds, results = {}, {}
for i = 1, args.models do seeds[i] = args.first + i - 1 end
for i, row in ipairs(vp.sweep{
  over = { seed = seeds }, run = function(p) return survey.judge(p.seed) end,
  file = args.file ~= "" and args.file or nil,
}) do
  results[i] = assert(row.value, row.error)
end

local tally = survey.tally(results)
for _, row in ipairs{
  { "wrong_is_doubted", "called resolved", "runs that are 10% wrong", 0 },
  { "unknown_is_doubted", "called resolved", "runs with no true answer" },
  { "right_is_trusted", "doubted", "runs within 1%", 0.1 },
  { "estimate_is_close", "sim:error() off by a factor of 2", "those that converged", 0.1 },
  { "tolerance_is_met", "vp.converge misses 1e-3", "its results with a true answer", 0 },
  { "converges", "vp.converge says why not", "all models" },
} do
  local count = tally[row[1]]
  bench.row{ work = row[2], against = row[3], ratio = count.failed / math.max(count.of, 1),
    at_most = row[4], detail = ("%d of %d"):format(count.failed, count.of) }
end
