-- Figure 15: every field of the Maxwell matrix in 2D, at t = 1000. The schemes share the scales.
local paper = require "lib.paper"
local runs = require "lib.runs"

local both, panels = runs.both("maxwell", "2d"), {}
for i, run in ipairs(both) do
  for _, field in ipairs{ "n", "rho", "ux", "uy" } do
    local a, b = both[1]:field(field), both[2]:field(field)
    panels[#panels + 1] = { field = run, name = field,
      zrange = { math.min(a:min(), b:min()), math.max(a:max(), b:max()) },
      title = paper.scheme_titles[paper.schemes[i]] .. "\nerror " .. runs.error(run, field) }
  end
end
paper.figure("figure15", panels, 4, "Maxwell, t = 1000")
