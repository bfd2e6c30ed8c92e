-- Beyond the paper: all six laws from the same noise, in 1D and in 2D, by the default scheme.
local paper = require "lib.paper"
local runs = require "lib.runs"

for _, case in ipairs{ { "1d", time = 500, range = "yrange" },
  { "2d", time = 260, range = "zrange" } } do
  local top = 0
  local panels = paper.each_law(function(law)
    local run = runs.get(("%s %s fitted noise"):format(law, case[1]))
    local frame = runs.frame_at(run, case.time)
    top = math.max(top, run:field("n", frame):max())
    return { field = run, frame = frame, title = "error " .. runs.error(run, "n", frame) }
  end)
  for _, panel in ipairs(panels) do panel[case.range] = { 0, 1.05 * top } end
  paper.figure("six_laws_" .. case[1], panels, 3, "t = " .. case.time)
end
