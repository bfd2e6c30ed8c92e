-- Beyond the paper: each scheme's 2D pattern beside the one on a grid three times as fine.
local vp = require "viscopat"
local paper = require "lib.paper"
local runs = require "lib.runs"

local TIME, coarse = 260, runs.both("maxwell", "2d")
local side = coarse[1]:info().cells[1]
local fine <close> = vp.simulation{
  model = paper.model("maxwell"), grid = { cells = { 3 * side, 3 * side } },
  initial = { n = coarse[1]:frame(1).n }, solver = { rtol = 1e-4 },
}
fine:run(TIME)
local reference = fine:field("n")

local panels, distances, range = {}, {}, { 0, reference:max() }
for s, scheme in ipairs(paper.schemes) do
  local frame = runs.frame_at(coarse[s], TIME)
  local n, sum = coarse[s]:field("n", frame), 0
  for k = 0, #n - 1 do -- the middle one of the nine fine cells has the same centre
    sum = sum + (n[k + 1] - reference[(k // side * 3 + 1) * 3 * side + k % side * 3 + 2]) ^ 2
  end
  distances[scheme], range[2] = math.sqrt(sum / #n), math.max(range[2], n:max())
  panels[s] = { field = coarse[s], frame = frame, zrange = range,
    title = ("%s\n%d² grid cells"):format(paper.scheme_titles[scheme], side) }
end
panels[3] = { field = fine, zrange = range,
  title = ("%s\n%d² grid cells"):format(paper.scheme_titles.fitted, 3 * side) }
paper.figure("refinement", panels, 3, "Maxwell, t = " .. TIME)
return distances
