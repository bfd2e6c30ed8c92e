-- Figure 14: the cell density in 2D, at the start and at t = 260.
local paper = require "lib.paper"
local runs = require "lib.runs"

local solid, fluid = runs.both("kelvin_voigt", "2d"), runs.both("maxwell", "2d")
local frame = runs.frame_at(fluid[1], 260)
local range = { 0, math.max(fluid[1]:field("n", frame):max(), fluid[2]:field("n", frame):max()) }

local panels = {}
for i, scheme in ipairs(paper.schemes) do
  local by = "\n" .. paper.scheme_titles[scheme]
  table.insert(panels, { field = fluid[i], frame = 1, title = "Start, t = 0" .. by })
  table.insert(panels, { field = solid[i], zrange = range,
    title = ("Kelvin-Voigt, t = 260%s\nerror %s"):format(by, runs.error(solid[i], "n")) })
  table.insert(panels, { field = fluid[i], frame = frame, zrange = range,
    title = ("Maxwell, t = 260%s\nerror %s"):format(by, runs.error(fluid[i], "n", frame)) })
end
paper.figure("figure14", panels, 3)
