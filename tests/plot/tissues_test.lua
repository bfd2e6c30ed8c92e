-- Pictures of any tissue: its fields and their words, chosen times, shapes, arrows and edges.
local T = require "harness"
local picture = dofile(T.root .. "/tests/plot/picture.lua")
local vp = require "viscopat"

local function column(file, index)
  local values = {}
  for line in T.read(file):gmatch("\n([^\n]+)") do
    values[#values + 1] = tonumber(line:match("^" .. ("[^,]*,"):rep(index - 1) .. "([^,]*)"))
  end
  return vp.array(values)
end

-- A uniform pull on a free Kelvin-Voigt body, whose c decays as exp(−t) and is not carried.
local function shrinking(file, grid, c)
  local sim = vp.simulation{
    model = vp.tissue{ law = vp.kelvin_voigt{ E = 1, eta = 1 }, active_stress = 0.1,
      fields = { c = { carried = false, source = function(s) return -s.c end } } },
    grid = grid, initial = { c = c }, output = { file = file, every = 0.5 },
  }
  sim:run(2)
  return sim
end

local bar = shrinking("bar.h5", { cells = 8, boundary = { left = "fixed", right = "free" } })
local disc = shrinking("disc.h5", { cells = 16, geometry = "disc", boundary = "free" },
  function(r) return 2 - r * r end)
local sheet = shrinking("sheet.h5",
  { cells = { 8, 4 }, length = { 2, 1 }, boundary = { bottom = "fixed", top = "free" } })

local function strain(t) return -0.1 * (1 - math.exp(-t)) end

-- The part of a picture that has viridis's colour for the middle of the range.
local function middle(run, options)
  options.name, options.field = "c", run
  vp.plot.panels({ options }, "shape.pdf")
  local pixels = picture.pixels("shape.pdf")
  pixels.width = pixels.width - 90 -- without the colour bar
  return picture.find(pixels, picture.color("21918c"))
end

T.test("several times are overlaid, each under the time of its frame", function()
  vp.plot.fields(bar, "f.svg", { fields = "dilation", times = { 0.5, 1.9 }, data = "f.csv" })
  T.contains(picture.texts("f.svg"), "\nt = 0.5\n", "\nt = 2\n")
  T.near(column("f.csv", 3)[1], strain(0.5), 1e-5)
  T.near(column("f.csv", 3)[9], strain(2), 1e-5)
end)

T.test("units reach the axes and the time, and a velocity's follow from them", function()
  vp.plot.fields(vp.open("bar.h5"), "f.svg", { fields = { "c", "u", "vx", "stress" }, time = 1,
    units = { x = "µm", t = "h", stress = "kPa", c = "`nM`" }, captions = { c = "a_b" } })
  T.contains(picture.texts("f.svg"), "\nt = 1 h\n", "\nx (µm)\n", "\na_b (`nM`)\n",
    "displacement u (µm)", "velocity v (µm/h)", "stress (kPa)")
end)

T.test("a deformed bar is drawn against x + u", function()
  vp.plot.fields(bar, "f.svg", { fields = "c", deformed = 3, data = "f.csv" })
  T.below(T.distance(column("f.csv", 2), bar:coordinates() * (1 + 3 * strain(2))), 1e-5)
end)

T.test("a disc is round, and shrinks by its strain", function()
  local flat = shrinking(nil, { cells = 16, geometry = "disc", boundary = "free" })
  local range = { 0, 2 * math.exp(-2) }
  local rest = middle(flat, { zrange = range })
  local shrunk = middle(flat, { zrange = range, deformed = 5 })
  local width = rest.right - rest.left + 1
  T.near(rest.bottom - rest.top + 1, width, 2)
  T.near(rest.count / width ^ 2, math.pi / 4, 0.02)
  -- The spring bears (b + 2c) = 1.6 times the strain, and the dashpot 2 times its rate.
  T.near((shrunk.right - shrunk.left + 1) / width, 1 - 5 * 0.1 / 1.6 * (1 - math.exp(-1.6)), 0.015)
end)

T.test("a value lies at its radius", function()
  local c = disc:field("c")
  local ring = middle(disc, { zrange = { c[8] - 0.01, c[8] + 0.01 } })
  local all = middle(disc, { zrange = { -9, 9 }, colors = "sequential" })
  T.near((ring.right - ring.left) / (all.right - all.left), 8 / 16, 0.015)
end)

T.test("a layer sinks towards its base, and leaves no holes", function()
  local box = middle(sheet, { zrange = { 0, 2 * math.exp(-2) }, deformed = 5 })
  local width, height = box.right - box.left + 1, box.bottom - box.top + 1
  T.near(2 * height / width, 1 - 5 * 0.1 / 1.2 * (1 - math.exp(-1.6)), 0.02)
  T.below(0.98, box.count / (width * height))
end)

T.test("arrows point along the flow, and the legend gives the longest", function()
  local body, view = require "viscopat.plot.body", require "viscopat.plot.view"
  for run, fields in pairs{ [disc] = { "vx" }, [sheet] = { "vx", "vy" } } do
    local one, rate = view.new(run), 0.1 / (run == disc and 2 or 1.5) * math.exp(-1.6)
    local places, longest = body.vectors(body.new(one, 0), one, fields)
    for _, place in ipairs(places) do
      T.near(place.dx, run == disc and -rate * place.x or 0, 1e-5)
      T.near(place.dy, -rate * place.y, 1e-5)
    end
    local arrows = body.arrows({ places[#places] }, one, longest)
    T.below(0, (arrows.x[2] - arrows.x[1]) * places[#places].dx
      + (arrows.y[2] - arrows.y[1]) * places[#places].dy)
  end
  vp.plot.fields(sheet, "a.svg", { fields = "c", arrows = "velocity" })
  T.contains(picture.texts("a.svg"), "velocity (longest arrow 0.012)") -- at y = 7/8
end)

T.test("signed fields and the mechanics are on a diverging scale, and densities are not", function()
  local sim = vp.simulation{ grid = { cells = { 4, 4 } }, initial = { a = 1, u = 1 },
    model = vp.tissue{ fields = { a = { signed = true }, u = {} } },
    output = { file = "signs.h5" } }
  for _, run in ipairs{ sim, sim:saved() } do
    for field, negative in pairs{ a = true, u = false } do
      vp.plot.fields(run, "s.svg", { fields = field })
      T.equal(picture.texts("s.svg"):find("−") ~= nil, negative)
      T.contains(picture.texts("s.svg"), "\n" .. field .. "\n")
    end
  end
  T.raises(function() vp.plot.fields(sim, "s.svg", { deformed = true }) end, "has no law")
  vp.plot.fields(sheet, "s.svg", { fields = "stress_xx" })
  T.contains(picture.texts("s.svg"), "−")
end)

T.test("an edge's displacement follows the creep curve", function()
  vp.plot.panels({ { edge = bar, side = "right" } }, "e.svg", { data = "e.csv" })
  T.below(T.distance(column("e.csv", 3), column("e.csv", 2):map(strain)), 1e-5)
  vp.plot.edge({ bar, bar }, "e.svg", { labels = { "a", "b" }, units = { force = "µN" } })
  T.contains(picture.texts("e.svg"), "\na, left\n", "\nb, right\n", "outward force (µN)")
end)

T.test("a y label stays by its own numbers, whatever is above it", function()
  local function gap(size)
    vp.plot.panels({ { y = { size, 2.5 * size } }, { y = { 1, 2 }, ylabel = "low" } }, "l.svg",
      { columns = 1 })
    local svg = T.read("l.svg")
    local function across(word)
      return tonumber(svg:sub(1, (svg:find(">" .. word .. "<"))):match(".*translate%(([%d.]+),"))
    end
    return across("1%.8") - across("low")
  end
  T.near(gap(1e-11), gap(10), 11)
end)

T.test("viscopat plot takes the same options", function()
  T.equal(T.viscopat("plot", "disc.h5", "c.svg", "fields=c,stress_hoop", "times=0,1",
    "units.x=mm"), 0)
  T.contains(picture.texts("c.svg"), "radius r (mm)", "hoop stress", "\nt = 1\n")
  T.equal(T.viscopat("plot", "disc.h5", "c.svg", "kymograph=vx"), 0)
  T.contains(picture.texts("c.svg"), "velocity v", "time t")
  T.equal(T.viscopat("plot", "disc.h5", "c.svg", "edge=right"), 0)
  T.contains(picture.texts("c.svg"), "outward force")
  T.equal(T.viscopat("plot", "disc.h5", "c.gif", "deformed=true", "arrows=velocity",
    "max_frames=2"), 0)
  T.contains(select(3, T.viscopat("plot", "disc.h5", "feilds=c")), "did you mean `fields`")
end)

T.test("bad input is named", function()
  local function refused(run, options, ...)
    T.raises(function() vp.plot.fields(run, "x.svg", options) end, ...)
  end
  refused(bar, { time = 3 }, "no frame at t = 3", "from 0 to 2")
  refused(bar, { time = 1, frame = 1 }, "only one of")
  refused(bar, { times = {} }, "number of times")
  refused(bar, { fields = "dilatoin" }, "did you mean `dilation`")
  refused(bar, { units = { stres = "Pa" } }, "did you mean `stress`")
  refused(bar, { ranges = { n = { 0, 1 } } }, "unknown key `n`")
  refused(bar, { arrows = "velocity" }, "arrows need a 2D run")
  refused(bar, { round = true }, "disc")
  refused(disc, { deformed = "yes" }, "true, or a magnification")
  refused(disc, { deformed = 100 }, "past the centre")
  refused(disc, { fields = "strain_hoop", time = 1 }, 'derived = "all"')
  T.raises(function() vp.plot.edge(sheet, "x.svg", { side = "left" }) end,
    'the side must be one of "bottom", "top"')
end)

T.test("the force on a free edge has the scale of the stress, not of its residue", function()
  vp.plot.panels({ { edge = shrinking("patch.h5",
    { cells = { 8, 8 }, boundary = { bottom = "fixed", top = "free" } }), side = "top",
    name = "force" } }, "f.svg")
  T.contains(picture.texts("f.svg"), "\n0.03\n")
end)

T.test("what is left in ux of a displacement along y is not drawn as a pattern", function()
  T.below(sheet:field("ux"):map(math.abs):max(), 1e-8)
  vp.plot.fields(sheet, "f.svg", { fields = "ux" })
  T.equal(picture.texts("f.svg"):match("×10−(%d+)"), "8") -- a millionth of uy
end)

T.test("a panel of a chosen moment gives that frame's time", function()
  vp.plot.panels({ { field = bar, time = 0.6 }, { field = sheet, frame = -2 } }, "f.svg")
  T.contains(picture.texts("f.svg"), "\nt = 0.5\n", "\nt = 1.5\n")
end)

T.test("a legend is not shared if it would name another panel's curve", function()
  local function legends(third)
    vp.plot.panels({ { y = { 1, 2 }, label = "one" }, { y = { 2, 1 }, label = "one" }, third },
      "f.svg")
    return select(2, picture.texts("f.svg"):gsub("one", ""))
  end
  T.equal(legends{ y = { 1, 3 } }, 2)
  T.equal(legends{ y = { 1, 3 }, color = 2 }, 1)
end)

local function diffusing(grid)
  local sim = vp.simulation{ model = vp.tissue{ fields = { c = { diffusion = 1 } } }, grid = grid,
    initial = { c = function(x) return 1 + 0.5 * math.cos(2 * math.pi * x) end } }
  sim:run(0.025)
  return sim
end

T.test("the error that is drawn is the distance from the exact solution", function()
  for _, cells in ipairs{ 16, { 16, 4 } } do
    local sim, wave = diffusing{ cells = cells }, 0.5 * math.exp(-0.1 * math.pi ^ 2)
    vp.plot.fields(sim, "f.svg", { error = true, data = "f.csv", units = { c = "nM" } })
    local peak = math.cos(math.pi / 16)
    local exact = sim:field("c")[1] - (1 + wave * peak)
    local drawn = T.read("f.csv"):match("error in c %(nM%)\n.-\n2,[^\n]*,([^,\n]+)")
    T.near(tonumber(drawn) / exact, 1, 0.02)
    T.near(tonumber(picture.texts("f.svg"):match("error up to ([%d.]+)%% of")),
      100 * exact / (2 * wave * peak), 0.02)
  end
end)

T.test("an error is refused for what sim:error() does not measure", function()
  T.raises(function() vp.plot.fields(vp.open("bar.h5"), "f.svg", { error = true }) end,
    "error needs a simulation at its present time")
  T.raises(function() vp.plot.fields(bar, "f.svg", { error = true, time = 1 }) end,
    "error needs a simulation at its present time")
  T.raises(function() vp.plot.fields(bar, "f.svg", { error = true, fields = "stress" }) end,
    'with error, the field must be one of "c", "u"')
end)

T.test("viscopat plot takes ranges, and a kymograph spans just the run's times", function()
  T.equal(T.viscopat("plot", "bar.h5", "f.svg", "fields=c", "ranges.c=0,70"), 0)
  T.contains(picture.texts("f.svg"), "\n60\n")
  T.equal(T.viscopat("plot", "bar.h5", "own.svg", "kymograph=c"), 0)
  T.equal(T.viscopat("plot", "bar.h5", "f.svg", "kymograph=c", "yrange=0,2"), 0)
  T.equal(T.read("own.svg") == T.read("f.svg"), true)
end)
