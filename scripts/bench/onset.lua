-- What the amplitude equation costs, beyond the search for the onset.
local bench = dofile((arg[0]:gsub("[^/]*$", "")) .. "measure.lua")
local vp = require "viscopat"

for _, case in ipairs{
  { "the paper's model", vp.maxwell{}, 1 },
  { "the paper's model on a plane", vp.maxwell{}, 2 },
  { "a five-term Prony law on a plane",
    vp.prony{ E_inf = 0.1, E = { 1, 1, 1, 1, 1 }, tau = { 0.01, 0.1, 1, 10, 100 } }, 2 },
} do
  local model, options = vp.model{ law = case[2] }, { dim = case[3] }
  local critical = bench.seconds(function() vp.critical(model, "tau", 0.01, 2, options) end, 20)
  local onset = bench.seconds(function()
    assert(vp.onset(model, "tau", 0.01, 2, options).applies)
  end, 20)
  bench.row{
    work = "vp.onset, " .. case[1], against = "vp.critical", ratio = onset / critical, at_most = 3,
    detail = ("%.1f ms and %.1f ms"):format(1e3 * onset, 1e3 * critical),
  }
end
