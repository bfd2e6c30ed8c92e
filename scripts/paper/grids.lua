-- Beyond the paper: how many starts end with four large peaks, by scheme and grid.
local vp = require "viscopat"
local paper = require "lib.paper"

local TIMES, seeds = { 500, 10000 }, paper.quick and 2 or 40

local rows = { { "scheme", "grid cells", "noisy starts", "four peaks at t = 500",
  "four peaks at t = 10000", "folded over by then" } }
local result, panels = { seeds = seeds }, {}
for column, cells in ipairs{ 64, 100, 128 } do
  local first = {}
  for s, scheme in ipairs(paper.schemes) do
    local counts = { 0, 0, 0 }
    for seed = 1, seeds do
      local sim = vp.simulation{
        model = paper.model("maxwell"), grid = { cells = cells }, scheme = scheme,
        initial = { n = vp.noise{ mean = 1, sd = 0.01, seed = seed } },
        solver = { rtol = 1e-5, check = false, notices = false }, -- the table tells what goes wrong
      }
      for i, time in ipairs(TIMES) do
        sim:run(time)
        if sim:pattern().peaks == 4 then counts[i] = counts[i] + 1 end
      end
      if sim:stats().least_strain < -1 then counts[3] = counts[3] + 1 end
      first[s] = first[s] or sim
    end
    rows[#rows + 1] = { paper.scheme_titles[scheme], cells, seeds, table.unpack(counts) }
    result[scheme .. cells] = counts[2]
  end
  local errors = {}
  for s, sim in ipairs(first) do
    local measured = sim:error()
    errors[s] = measured.converged and paper.error_size(measured.absolute.n) or "unknown"
  end
  panels[column] = { field = first, yrange = { 0, 2 },
    title = cells .. " grid cells" .. paper.both_errors(table.unpack(errors)),
    labels = { paper.scheme_titles.upwind, paper.scheme_titles.fitted } }
end
paper.table("grids", rows)
paper.figure("grids_example", panels, 3, "Maxwell, t = 10000")
return result
