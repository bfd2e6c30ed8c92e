-- CPU time to reach an error, against Dedalus and py-pde, each at the best settings found.
-- PEERS names a Python that has them. With picture=FILE, more settings are run, and drawn.
local vp = require "viscopat"
local folder = arg[0]:gsub("[^/]*$", "")
local bench = dofile(folder .. "measure.lua")
local solve = assert(loadfile(folder .. "peers/problems.lua"))(folder .. "peers/")
local quote = require("viscopat.saved.origin").quote

local args = vp.args{ picture = "" }
local PYTHON = "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 " .. quote(os.getenv("PEERS") or "python3")

-- A run is repeated until it has had this many turns or seconds, and its least time counts.
local TURNS, SECONDS = 5, 4

---@class PeerSide
---@field label string
---@field color integer
---@field module? string what Python must have
---@field run fun(problem: string, settings: string): number, number seconds and error

---@param order integer
---@param color integer
---@return PeerSide side whose settings are the cells and rtol
local function ours(order, color)
  return { label = "order " .. order, color = color, run = function(problem, settings)
    local cells, rtol = settings:match("(%S+) (%S+)")
    return solve(problem, { order = order, cells = tonumber(cells), rtol = tonumber(rtol) })
  end }
end

---@param label string
---@param color integer
---@param module string
---@param prefix string of its scripts
---@return PeerSide side whose settings are a script's arguments
local function peer(label, color, module, prefix)
  return { label = label, color = color, module = module, run = function(problem, settings)
    local script = ("%speers/%s_%s.py"):format(folder, prefix, problem)
    local pipe <close> = assert(io.popen(("%s %s %s"):format(PYTHON, quote(script), settings)))
    local output = pipe:read("a")
    local seconds, miss = output:match("cpu (%S+) error (%S+)")
    assert(seconds and tonumber(miss), ("%s %s failed: %s"):format(script, settings, output))
    return tonumber(seconds), tonumber(miss)
  end }
end

local eighth, second = ours(8, 1), ours(2, 3)
local dedalus, pypde = peer("Dedalus", 2, "dedalus", "dedalus"), peer("py-pde", 4, "pde", "pypde")

-- Each curve's settings go from rough to fine. A row names those of its two sides by position.
local problems = {
  { name = "maxwell2d", title = "2D Maxwell",
    [eighth] = { "32 1e-3", "48 3e-5", "64 3e-6", "80 3e-7" },
    [second] = { "64 1e-4", "128 1e-5", "248 1e-5" },
    [dedalus] = { "48 0.01 --late 2 0.08 --late 50 0.065", "64 0.0027 --late 2 0.023" },
    rows = { { error = 1e-3, at_least = 20, ours = 2, theirs = 1 },
      { error = 1e-4, at_least = 30, ours = 3, theirs = 2 } } },
  { name = "fluid", title = "2D active fluid",
    [eighth] = { "12 1e-3", "20 1e-5", "32 1e-6", "40 1e-7" },
    [second] = { "32 1e-3", "96 1e-4", "256 1e-5" },
    [dedalus] = { "16 0.04 --ramp 3 --potential", "24 0.025 --ramp 3 --potential",
      "32 0.005 --ramp 3 --potential" },
    rows = { { error = 1e-4, at_least = 5, ours = 2, theirs = 2 } } },
  { name = "turing", title = "2D Schnakenberg",
    [eighth] = { "40 1e-3", "48 1e-4", "72 1e-5", "128 1e-7" },
    [second] = { "144 1e-3", "288 1e-4" },
    [dedalus] = { "40 0.4 --stepper SBDF2", "48 0.1 --stepper SBDF4 --ramp 3",
      "64 0.04 --stepper SBDF4 --ramp 3", "96 0.0125 --stepper SBDF4 --ramp 5" },
    [pypde] = { "72 0.0058", "144 0.00148" },
    rows = { { error = 1e-4, at_least = 3, ours = 3, theirs = 3 } } },
  { name = "maxwell", title = "1D Maxwell",
    [eighth] = { "48 1e-4", "80 1e-6", "160 1e-7" },
    [second] = { "160 1e-3", "1312 1e-6", "13344 1e-8" },
    [dedalus] = { "48 0.005 --sink 30 --late 2 0.06 --late 130 0.1",
      "72 0.001 --sink 30 --late 1 0.004 --late 3 0.015 --late 130 0.1" },
    rows = { { error = 1e-7, at_least = 20, ours = 3, theirs = 3, against = second } } },
}

local installed, measured = {}, {}

---@param side PeerSide
---@return boolean
local function is_installed(side)
  if installed[side] == nil then
    installed[side] = not side.module
      or os.execute(("%s -c 'import %s' 2>/dev/null"):format(PYTHON, side.module)) == true
    if not installed[side] then
      io.stderr:write(side.label, " is not installed, so its runs are skipped. ",
        "Set PEERS to a Python that has it; see doc/performance.md.\n")
    end
  end
  return installed[side]
end

---@param problem table
---@param side PeerSide
---@param position integer among its settings
---@return { seconds: number, error: number }
local function measure(problem, side, position)
  local settings = problem[side][position]
  local key = table.concat({ problem.name, side.label, settings }, " ")
  if not measured[key] then
    local best, spent = { seconds = math.huge }, 0
    for _ = 1, side == pypde and 1 or TURNS do -- py-pde compiles anew on each turn
      local seconds, miss = side.run(problem.name, settings)
      best, spent = { seconds = math.min(best.seconds, seconds), error = miss }, spent + seconds
      if spent > SECONDS then break end
    end
    measured[key] = best
  end
  return measured[key]
end

---Both sides must reach the row's error, whether or not they are compared.
---@param problem table
---@param row table
local function compare(problem, row)
  local work = ("%s, to an error of %.0e"):format(problem.title, row.error):gsub("e%-0", "e-")
  local against, times, details = row.against or dedalus, {}, {}
  for i, side in ipairs{ eighth, is_installed(against) and against or nil } do
    local position = i == 1 and row.ours or row.theirs
    local result = measure(problem, side, position)
    assert(result.error <= row.error, ("%s: %s has %.1e"):format(work, side.label, result.error))
    times[i] = result.seconds
    details[i] = ("%.3g s and %.1e on %s cells"):format(result.seconds, result.error,
      problem[side][position]:match("%d+") .. (problem.name == "maxwell" and "" or "²"))
  end
  if not times[2] then
    print(("| %s | %s | skipped: not installed | | %s |"):format(work, against.label, details[1]))
    return
  end
  bench.row{ work = work, against = against.label, ratio = times[2] / times[1],
    at_least = row.at_least, detail = table.concat(details, "; ") }
end

---@param problem table
---@return table panel
local function panel(problem)
  local curves = {}
  for _, side in ipairs{ eighth, second, dedalus, pypde } do
    if problem[side] and is_installed(side) then
      local curve = { x = {}, y = {}, label = side.label, color = side.color,
        style = "linespoints" }
      for i in ipairs(problem[side]) do
        local result = measure(problem, side, i)
        curve.x[i], curve.y[i] = result.seconds, result.error
      end
      curves[#curves + 1] = curve
    end
  end
  return { lines = curves, title = problem.title, xlabel = "CPU seconds", ylabel = "largest error",
    xlog = true, ylog = true }
end

for _, problem in ipairs(problems) do
  for _, row in ipairs(problem.rows) do compare(problem, row) end
end
if args.picture ~= "" then
  local panels = {}
  for i, problem in ipairs(problems) do panels[i] = panel(problem) end
  vp.plot.panels(panels, args.picture, { columns = 2, dpi = 120 })
end
