-- Figure 13: the Kelvin-Voigt and Maxwell matrices in 1D, from the same noise.
local paper = require "lib.paper"
local runs = require "lib.runs"

local solid, fluid = runs.both("kelvin_voigt", "1d"), runs.both("maxwell", "1d")
local densities = { 0.96, 1.04 }
-- One scale for u: on its own, Kelvin-Voigt's residue of 1e-11 would look like a pattern.
local displacements = { -0.04, 0.04 }

local panels = {}
for _, row in ipairs{
  { "Start, t = 0", fluid, frame = 1, n = densities, rho = densities },
  { "Kelvin-Voigt, t = 100", solid, frame = runs.frame_at(solid[1], 100), n = densities,
    rho = densities },
  { "Maxwell, t = 500", fluid },
} do
  for _, field in ipairs{ "n", "rho", "u" } do
    local errors = row.frame == 1 and "" or paper.both_errors(
      runs.error(row[2][1], field, row.frame), runs.error(row[2][2], field, row.frame))
    panels[#panels + 1] = {
      field = row[2], name = field, frame = row.frame, title = row[1] .. errors,
      yrange = field == "u" and displacements or row[field],
      labels = { paper.scheme_titles.upwind, paper.scheme_titles.fitted },
    }
  end
end
paper.figure("figure13", panels, 3)
