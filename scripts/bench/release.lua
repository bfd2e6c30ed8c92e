-- What the general engine costs the paper's model: vp.model here against release 1.0.0, which had
-- kernels written for it alone. That release is built from the history, unless `program=` names it.
local bench = dofile((arg[0]:gsub("[^/]*$", "")) .. "measure.lua")
local vp = require "viscopat"
local args = vp.args{ program = "" }

local RELEASE, FOLDER, REPEATS = "ccb0d49", "build/release", 5

local RUN = [[
  local vp = require "viscopat"
  local began = os.clock()
  for seed = 1, %d do
    local solver = { rtol = %g, threads = 1 }
    if vp.tissue then solver.check = false end
    local sim <close> = vp.simulation{ model = vp.model{ law = vp.maxwell{} }, solver = solver,
      grid = { cells = %s }, initial = { n = vp.noise{ mean = 1, sd = 0.01, seed = seed } } }
    sim:run(%g)
  end
  print(os.clock() - began)]]

---@param text string
---@return string
local function quoted(text) return "'" .. text:gsub("'", [['\'']]) .. "'" end

---@param program string
---@param code string
---@return number seconds of CPU time
local function seconds(program, code)
  local pipe <close> = assert(io.popen(("%s -e %s 2>/dev/null"):format(quoted(program),
    quoted(code))))
  return (assert(pipe:read("n"), program .. " did not finish the run"))
end

local release = args.program
if release == "" then
  release = FOLDER .. "/build/viscopat"
  local command = "{ test -x %s || { mkdir -p %s && git archive %s | tar -x -C %s && "
    .. "MAKEFLAGS= make -C %s -j2 program; }; } >/dev/null 2>&1"
  if not os.execute(command:format(release, FOLDER, RELEASE, FOLDER, FOLDER)) then
    print("The comparison with release 1.0.0 is skipped: that could not be built from the history.")
    return
  end
end

for _, case in ipairs{
  { name = "128 cells", cells = "128", seeds = 20, rtol = 1e-6, t_end = 500 },
  { name = "1024 cells", cells = "1024", seeds = 3, rtol = 1e-6, t_end = 500 },
  { name = "48²", cells = "{ 48, 48 }", seeds = 3, rtol = 1e-4, t_end = 1000 },
  { name = "128²", cells = "{ 128, 128 }", seeds = 1, rtol = 1e-4, t_end = 1000 },
} do
  local code = RUN:format(case.seeds, case.rtol, case.cells, case.t_end)
  local now, before = math.huge, math.huge
  for _ = 1, REPEATS do
    now = math.min(now, seconds(arg[-1], code))
    before = math.min(before, seconds(release, code))
  end
  bench.row{ work = "vp.model, " .. case.name, against = "release 1.0.0", ratio = now / before,
    at_most = 1.15, detail = ("%.3g s, %.3g s"):format(now, before) }
end
