-- 1D runs: against Octave, the two schemes against each other, and the cost of more cells.
local vp = require "viscopat"
local folder = arg[0]:gsub("[^/]*$", "")
local bench = dofile(folder .. "measure.lua")
local quote = require("viscopat.saved.origin").quote

local model = vp.model{ law = vp.maxwell{} }
local noise = vp.noise{ mean = 1, sd = 0.01, seed = 1 }

---The paper's run, with its 201 frames kept in memory as ode15i keeps them.
---@return viscopat.Simulation
local function paper_run()
  local frames = {}
  return vp.simulation{
    model = model, grid = { cells = 128 }, initial = { n = noise }, scheme = "upwind",
    solver = { rtol = 1e-3, atol = 1e-6, check = false },
    output = { every = 50, call = function(sim)
      frames[#frames + 1] = { sim:field("n"), sim:field("rho"), sim:field("u") }
    end },
  }
end

---Runs upwind.m from a simulation's start.
---@param sim viscopat.Simulation
---@return number[]? result as that script writes it; nothing if Octave is missing
local function octave(sim)
  local start, output, result = os.tmpname(), os.tmpname(), {}
  local file = assert(io.open(start, "w"))
  for _, state in ipairs{ sim:state() } do
    for i = 1, 3 * 128 do file:write(("%.17g\n"):format(state[i])) end
  end
  file:close()
  if os.execute(("octave -qf %s %s %s 2>/dev/null"):format(quote(folder .. "upwind.m"),
    quote(start), quote(output))) then
    for line in io.lines(output) do result[#result + 1] = tonumber(line) end
  end
  os.remove(start)
  os.remove(output)
  return result[1] and result
end

local theirs = octave(paper_run())
if theirs then
  local sim
  local seconds = bench.seconds(function() sim = paper_run(); sim:run(10000) end, 200)
  bench.row{ work = "1D, upwind, 128 cells, to t = 10000", against = "Octave ode15i",
    ratio = theirs[1] / seconds, at_least = 300,
    detail = ("%.1f ms and %.2f s; largest n %.3f and %.3f; its residual at our start %.0e"):format(
      1e3 * seconds, theirs[1], sim:field("n"):max(), math.max(table.unpack(theirs, 3)),
      theirs[2]) }
else
  io.stderr:write("The row against Octave needs the package octave.\n")
end

local case = dofile(folder .. "../../tests/reference/pattern.lua")[1]

---The reference pattern on a multiple of its cells, at the loosest tolerance of use.
---@param scheme string
---@param multiple integer odd
---@return number error
local function pattern_error(scheme, multiple)
  local sim <close> = vp.simulation{ model = model, grid = { cells = case.points[1] * multiple },
    initial = case.initial, scheme = scheme, solver = { rtol = 1e-4, check = false } }
  sim:run(case.t_end)
  local worst = 0
  for _, name in ipairs{ "n", "rho" } do
    local field = sim:field(name)
    for i, want in ipairs(case.expect[name]) do
      worst = math.max(worst, math.abs(field[i * multiple - multiple // 2] - want))
    end
  end
  return worst
end

---Finds the coarsest grid whose error is 2e-3, by doubling and then halving.
---@param scheme string
---@return number seconds
---@return integer cells
local function time_to_accuracy(scheme)
  local low, high = 0, 1
  while pattern_error(scheme, 2 * high + 1) > 2e-3 do low, high = high, 2 * high end
  while high - low > 1 do
    local middle = (low + high) // 2
    if pattern_error(scheme, 2 * middle + 1) > 2e-3 then low = middle else high = middle end
  end
  return bench.seconds(function() pattern_error(scheme, 2 * high + 1) end, 5),
    case.points[1] * (2 * high + 1)
end

local fitted, fitted_cells = time_to_accuracy("fitted")
local upwind, upwind_cells = time_to_accuracy("upwind")
bench.row{ work = "1D, time to an error of 2e-3", against = "upwind", ratio = upwind / fitted,
  at_least = 30, detail = ("%.1f ms on %d cells, %.0f ms on %d"):format(1e3 * fitted, fitted_cells,
    1e3 * upwind, upwind_cells) }

---@param cells integer
---@param linear? string
---@return number seconds
local function time_on(cells, linear)
  return bench.seconds(function()
    local sim <close> = vp.simulation{ model = model, grid = { cells = cells },
      initial = { n = noise }, solver = { linear = linear, check = false } }
    sim:run(1000)
  end, 5)
end

local few, many = time_on(1000), time_on(10000)
bench.row{ work = "1D, 10,000 cells", against = "1,000 cells", ratio = many / few, at_most = 13,
  detail = ("%.0f ms and %.0f ms"):format(1e3 * many, 1e3 * few) }

for _, row in ipairs{ { 64, "krylov" }, { 4000, "klu" } } do
  bench.row{ work = ("1D, %d cells, auto"):format(row[1]), against = row[2], at_least = 1,
    ratio = time_on(row[1], row[2]) / time_on(row[1]) }
end
