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
  T.raises(function() vp.plot.edge(sheet, "x.svg", { side = "left" }) end, "no left edge")
end)
