-- Beyond the paper: each scheme's 2D pattern beside the one on a grid three times as fine.
local paper = require "lib.paper"
local runs = require "lib.runs"

local TIME, coarse = 260, runs.both("maxwell", "2d")
local side, fine = coarse[1]:info().cells[1], runs.reference(coarse[1])

local panels, distances = {}, {}
local range = { 0, fine:field("n", runs.frame_at(fine, TIME)):max() }
for s, scheme in ipairs(paper.schemes) do
  local frame = runs.frame_at(coarse[s], TIME)
  local difference = runs.difference(coarse[s], "n", frame)
  distances[scheme] = math.sqrt((difference * difference):mean())
  range[2] = math.max(range[2], coarse[s]:field("n", frame):max())
  panels[s] = { field = coarse[s], frame = frame, zrange = range,
    title = ("%s\n%d² grid cells, error %s"):format(paper.scheme_titles[scheme], side,
      runs.error(coarse[s], "n", frame)) }
end
panels[3] = { field = fine, time = TIME, zrange = range,
  title = ("reference\n%d² grid cells, fourth order"):format(3 * side) }
paper.figure("refinement", panels, 3, "Maxwell, t = " .. TIME)
return distances
