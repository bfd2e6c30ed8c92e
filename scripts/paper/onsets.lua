-- Beyond the paper: for each law, whether the pattern starts gently or with a jump as the traction
-- rises, and which pattern starts on a plane.
local vp = require "viscopat"
local paper = require "lib.paper"

local rows = { { "law", "τ in 1D", "k/π", "Landau coefficient", "onset", "τ in 2D",
  "quadratic coefficient", "pattern" } }
for i, law in ipairs(paper.laws) do
  local line = vp.onset(paper.model(law), "tau", 0.01, 2)
  local plane = vp.onset(paper.model(law), "tau", 0.01, 2, { dim = 2 })
  rows[i + 1] = { paper.titles[law], line.at, line.k / math.pi, line.landau, line.kind, plane.at,
    plane.quadratic, plane.planform }
end
paper.table("onsets", rows)
