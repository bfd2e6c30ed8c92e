-- A branch's file and its picture, and what is kept when it stops short.
local T = require "harness"
local vp = require "viscopat"
local models = dofile(T.root .. "/tests/analysis/models.lua")
local picture = dofile(T.root .. "/tests/plot/picture.lua")

local folder = T.root .. "/tests/analysis/branch_format_1/"
local cases = dofile(folder .. "cases.lua")

local function unpacked(name)
  local file = name .. ".h5"
  T.equal(T.execute("sh", "-c", 'gzip -dc "$0.gz" > "$1"', folder .. file, file), 0)
  return T.path(file)
end

local function python(code)
  local status, output, errors = T.execute("/usr/bin/python3", "-c", "import h5py, numpy\n" .. code)
  T.equal(status, 0, errors)
  return output
end

local hannezo = vp.branch{ model = models.hannezo, parameter = "chi", range = { 1, 1.8 },
  grid = { cells = 48, length = 35 / 3 }, output = "hannezo.h5" }

T.test("a saved branch is the branch", function()
  local flat = vp.branch{ model = models.brusselator, parameter = "b", range = { 2, 4 }, mode = 0,
    grid = { cells = 16, length = 3, boundary = "wall" }, output = "flat.h5", field = "q" }
  local both = vp.open("flat.h5"):switch(flat:events()[1], { output = "both.h5" })
  for name, branch in pairs{ hannezo = hannezo, flat = flat, both = both } do
    local saved = vp.open(name .. ".h5")
    T.equal(tostring(saved), tostring(branch))
    for i, point in ipairs(saved:points()) do
      for key, value in pairs(branch:points()[i]) do T.equal(point[key], value, key) end
    end
  end
  local saved = vp.open("hannezo.h5"):at(1.7)
  for i, state in ipairs(hannezo:at(1.7)) do
    T.below(T.distance(saved[i]:field("vx"), state:field("vx")), 1e-8)
    T.near(saved[i].growth_rate, state.growth_rate, 1e-7)
  end
  T.equal(python[[
f = h5py.File("hannezo.h5")
peaks = f["field_c"][:].max(axis=1)
print(f.attrs["parameter"], (peaks == f["max"][:]).all(), sum(f["event"][:] == 1))
]], "chi True 1\n")
end)

for name, options in pairs(cases) do
  T.test(name .. " in format 1 opens, and its states are still steady", function()
    local saved, fresh = vp.open(unpacked(name)), vp.branch(options)
    T.equal(models.events(saved), models.events(fresh))
    local points, field = saved:points(), saved:info().field
    local value = (points[#points].parameter + points[#points - 1].parameter) / 2
    for _, pair in ipairs{ { saved:state(-1), fresh:state(-1) },
      { saved:at(value)[1], fresh:at(value)[1] } } do
      for _, own in ipairs{ field, "stress" } do
        T.below(T.distance(pair[1]:field(own), pair[2]:field(own)), 1e-7, own)
      end
    end
    local status, output = T.viscopat("info", name .. ".h5")
    T.equal(status, 0)
    T.contains(output, "a branch by viscopat", "(format 1)", "finished", "in " .. options.parameter)
  end)
end

T.test("a damaged file is refused", function()
  for _, damage in ipairs{ 'del f["state"]', 'del f["event"]', 'f["state"][2, 3] = numpy.nan',
    'f["parameter"][1] = 7', 'f.attrs["cells_x"] = 10**9', 'f.attrs["cells_x"] = 16',
    'del f.attrs["range_last"]', 'f.attrs["parameter"] = "other"',
    'f.attrs["order"] = -1', 'f.attrs["format_version"] = 2' } do
    local path = unpacked("fluid")
    python('f = h5py.File("fluid.h5", "r+")\n' .. damage)
    T.raises(function() vp.open(path) end, "fluid.h5")
  end
end)

T.test("a branch's file is not taken for a run's", function()
  T.write("run.lua", [[local vp = require "viscopat"
    vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { cells = 48 },
      output = { file = "hannezo.h5" } }:run(1)]])
  T.contains(select(3, T.viscopat("--resume", "run.lua")), "holds a branch")
  T.raises(function() vp.simulation{ from = "hannezo.h5" } end, "a saved run")
  T.equal(#vp.open("hannezo.h5"):points(), #hannezo:points())
end)

T.test("a step that fails keeps the points before it", function()
  -- a = √(1 − r) + 1 has nowhere to go past r = 1.
  local branch = vp.branch{ parameter = "r", range = { 0, 2 }, mode = 0, grid = { cells = 8 },
    model = models.scalar(function(s, p) return math.sqrt(1 - p.r) + 1 - s.a end, 0),
    output = "stopped.h5" }
  for _, one in ipairs{ branch, vp.open("stopped.h5") } do
    T.equal(one:info().status, "stopped")
    T.contains(one:info().reason, "past r = ")
    T.near(one:state(-1).parameter, 1, 1e-3)
    T.near(one:at(0.75)[1].max, 1.5, 1e-9)
  end
end)

T.test("a signal or a kill leaves a file with the points so far", function()
  T.write("long.lua", [[
    local vp = require "viscopat"
    vp.branch{ parameter = "r", range = { 1, 2 }, mode = 0, grid = { cells = 64 }, step = 1e-5,
      max_points = 1e6, output = arg[1], model = vp.tissue{ parameters = { r = 1 },
        fields = { a = { diffusion = 1, source = function(s, p) return p.r - s.a end } } } }]])
  for signal, status in pairs{ TERM = "interrupted", KILL = "killed" } do
    local _, _, said = T.execute("sh", "-c", '"$0" long.lua $1.h5 & while [ ! -e $1.h5 ] &&'
      .. " kill -0 $!; do sleep 0.05; done; kill -$1 $!; wait", T.program, signal)
    T.equal(said:find("--resume", 1, true), nil)
    local saved = vp.open(signal .. ".h5")
    T.equal(saved:info().status, status)
    T.near(saved:state(-1):field("a")[1], saved:state(-1).parameter, 1e-9)
  end
end)

T.test("a neutral disturbance gets a notice", function()
  -- Any a = b is steady, and no sum of them is conserved.
  T.write("many.lua", [[
    local vp = require "viscopat"
    vp.branch{ parameter = "r", range = { 1, 2 }, mode = 0, grid = { cells = 8 },
      model = vp.tissue{ parameters = { r = 1 }, fields = {
        a = { diffusion = 1, source = function(s, p) return p.r * s.a * (s.b - s.a) end },
        b = { diffusion = 1, source = function(s) return s.a - s.b end } } } }]])
  T.contains(select(3, T.viscopat("many.lua")), "not isolated")
end)

T.test("a pattern that outgrows its grid gets a notice", function()
  T.write("sharp.lua", [[
    local vp = require "viscopat"
    vp.branch{ parameter = "Pe", range = { 1, 14 }, model = vp.tissue(dofile(arg[1])[1].tissue),
      grid = { cells = tonumber(arg[2]), length = 2 * math.pi } }]])
  local published = T.root .. "/tests/reference/published.lua"
  T.contains(select(3, T.viscopat("sharp.lua", published, "16")), "c is too sharp for the grid")
  T.equal(select(3, T.viscopat("sharp.lua", published, "64")), "")
end)

T.test("a start from a guess has none of a simulation's notices", function()
  T.write("guess.lua", [[
    local vp = require "viscopat"
    vp.branch{ parameter = "Pe", range = { 24, 25 }, grid = { cells = 8, length = 1 },
      model = vp.tissue(dofile(arg[1])[1].tissue):with{ Pe = 25 }, from = { c = 1 } }]])
  T.equal(select(3, T.viscopat("guess.lua", T.root .. "/tests/reference/published.lua")), "")
end)

T.test("vp.plot.fields draws steady states, and their errors", function()
  local states = hannezo:at(1.7)
  vp.plot.fields(states, "states.svg", { fields = { "c", "vx" } })
  T.contains(picture.texts("states.svg"), "chi = 1.7", "state 1, unstable", "state 2, stable")
  vp.plot.fields(states[2], "state.svg", { error = true, data = "state.csv" })
  T.contains(picture.texts("state.svg"), "error up to")
  T.contains(T.read("state.csv"), ("%.8f"):format(states[2].max):sub(1, -3))
  T.raises(function() vp.plot.fields(states, "x.png", { time = 1 }) end, "has no frames")
end)

T.test("the picture is solid where stable, dashed where not, and marks the events", function()
  local function ink(range)
    vp.plot.branch(hannezo, "part.pdf", { xrange = { 1.69, 1.73 }, yrange = range })
    local pixels, columns, count = picture.pixels("part.pdf"), {}, 0
    local is_blue = function(r, _, b) return b - r > 100 end
    for x = pixels.width // 3, pixels.width // 3 + 99 do
      for y = pixels.height // 4, pixels.height * 3 // 4 do
        columns[x] = columns[x] or is_blue(pixels.at(x, y))
      end
      count = count + (columns[x] and 1 or 0)
    end
    return count
  end
  T.equal(ink{ 1.3, 3 }, 100)
  T.near(ink{ -0.3, 1.2 }, 60, 25)
  T.equal(T.viscopat("plot", "hannezo.h5", "all.svg", "onset=true", "data=all.csv"), 0)
  T.contains(picture.texts("all.svg"), "\nfold\n", "\nbranch point\n", "\namplitude equation\n")
  local x, amplitude = T.read("all.csv"):match("amplitude equation,([^,]+),([^,]+),[^\n]*\n$")
  local onset = vp.onset(models.hannezo, "chi", 1, 2, { length = 35 / 3 })
  T.below(1, tonumber(amplitude))
  T.near(onset.slope * (x - onset.at) + onset.landau * amplitude ^ 2, 0, 1e-6)
  T.raises(function() vp.plot.branch({ hannezo, vp.open("flat.h5") }, "x.png") end,
    "branch 2 is for b")
  T.raises(function() vp.plot.branch(hannezo, "x.png", { onset = true, measure = "max" }) end,
    "draws an amplitude")
end)
