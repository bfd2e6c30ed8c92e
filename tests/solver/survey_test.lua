-- A few models of the survey that scripts/bench/survey.lua takes.
local T = require "harness"
local survey = dofile(T.root .. "/tests/solver/survey.lua")

T.test("verdicts, estimates and vp.converge agree with fine grids on random models", function()
  local results = {}
  for i, seed in ipairs{ 1, 2, 10, 29, 53 } do results[i] = survey.judge(seed) end
  local tally = survey.tally(results)
  for claim, count in pairs(tally) do T.equal(count.failed, 0, claim) end
  for _, claim in ipairs{ "wrong_is_doubted", "right_is_trusted", "estimate_is_close",
    "tolerance_is_met" } do
    T.below(0, tally[claim].of, claim)
  end
end)
