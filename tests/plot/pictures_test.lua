-- What vp.plot draws, read back from the files.
local T = require "harness"
local picture = dofile(T.root .. "/tests/plot/picture.lua")
local vp = require "viscopat"

local LINE = { x = { 0, 1, 2 }, y = { 0, 1, 4 } }

T.test("the ending picks the format, and size and dpi are kept", function()
  T.equal(vp.plot.lines(LINE, { "a.PNG", "a.pdf", "a.svg" }, { size = { 400, 300 }, dpi = 144 }),
    true)
  local width, height = (">I4I4"):unpack(T.read("a.PNG"), 17)
  T.equal(width .. " " .. height, "600 450")
  T.equal(picture.pixels("a.pdf").width, 400)
  T.contains(picture.texts("a.svg"), "\nx\n", "\ny\n")
end)

T.test("x runs across and y up, on even and uneven grids and in every form of z", function()
  for _, grid in ipairs{
    { x = { 1, 2, 3 }, y = { 1, 2 }, z = { 0, 0, 1, 0, 0, 0 } },
    { x = { 1, 2, 4 }, y = { 1, 2 }, z = { { 0, 0, 1 }, vp.array{ 0, 0, 0 } } },
    { x = { 3, 2, 1 }, y = { 2, 1 }, z = function(x, y) return x == 3 and y == 1 and 1 or 0 end },
  } do
    vp.plot.map(grid, "map.pdf", { size = { 400, 300 } })
    local pixels, high, low = picture.pixels("map.pdf"), picture.color("fde725"),
      picture.color("440154")
    T.equal(high(pixels.at(300, 220)), true, "lower right")
    for _, point in ipairs{ { 100, 220 }, { 100, 50 }, { 300, 50 } } do
      T.equal(low(pixels.at(point[1], point[2])), true, "the other corners")
    end
  end
end)

T.test("signed values are white at zero, however lopsided; a missing one is grey", function()
  vp.plot.map({ x = { 1, 2, 3, 4 }, y = { 0, 1 },
    z = function(x) return ({ -1, 0, 5, 0 / 0 })[x] end },
    "signed.pdf", { size = { 500, 300 } })
  local pixels = picture.pixels("signed.pdf")
  local red, _, blue = pixels.at(110, 150)
  T.below(red + 20, blue, "negative is blue")
  T.below(243, math.min(pixels.at(200, 150)), "zero is white")
  red, _, blue = pixels.at(300, 150)
  T.below(blue + 60, red, "positive is brown")
  T.equal(picture.color("a0a0a0")(pixels.at(400, 150)), true)
end)

T.test("the contour is red, dashed, and at its level", function()
  local x = vp.linspace(0, 1, 21)
  vp.plot.map({ x = x, y = x, z = function(a) return a > 0.52 and 1 or 0 end }, "level.pdf",
    { contour = 0.5, size = { 400, 300 } })
  local pixels = picture.pixels("level.pdf")
  local line = picture.find(pixels, function(r, g, b) return r > 170 and g < 90 and b < 60 end)
  T.equal(picture.color("440154")(pixels.at(line.left - 4, 150)), true)
  T.equal(picture.color("fde725")(pixels.at(line.right + 4, 150)), true)
  local inked = 0
  for y = line.top, line.bottom do
    local r, g = pixels.at(line.left, y)
    if r > 170 and g < 90 then inked = inked + 1 end
  end
  T.near(inked / (line.bottom - line.top), 0.6, 0.25)
end)

T.test("the legend stands clear of data that fills the axes", function()
  local x = vp.linspace(0, 1, 500)
  vp.plot.lines({ { x = x, y = (400 * x):map(math.sin), color = "#00ff00" },
    { x = {}, y = {}, label = "only in the legend", color = "#ff00ff", width = 4 } }, "legend.pdf")
  local pixels = picture.pixels("legend.pdf")
  local sample = picture.find(pixels, picture.color("ff00ff"))
  T.below(20, sample.count)
  T.below(sample.bottom, picture.find(pixels, picture.color("00ff00")).top)
end)

T.test("titles, labels and file names stay text", function()
  for _, words in ipairs{ "`touch ran`", '"; system("touch ran"); "', "'; system('touch ran'); '",
    "$(touch ran) @macro", "u_x^2 {/Symbol a} ~b &c", "<b>&amp; &#x41;</b>",
      "100% %s %n \\", "\\140", "(1) -7 =0,5 é2",
    "τ ρ₀ 细胞", "|touch ran" } do
    local file = words:gsub("/", "") .. ".svg"
    vp.plot.lines({ x = { 1, 2 }, y = { 1, 2 }, label = "l" .. words }, { file, "text.png" },
      { title = "t" .. words, xlabel = "x" .. words, dpi = 30 })
    T.contains(picture.texts("./" .. file), "\nl" .. words .. "\n", "\nt" .. words .. "\n",
      "\nx" .. words .. "\n")
  end
  vp.plot.lines(LINE, "two\nlines.svg", { title = "one\n!touch ran\nEND\0\255" })
  T.contains(picture.texts("two\nlines.svg"), "\none\n!touch ran\nEND \u{FFFD}\n")
  T.equal(picture.exists("ran"), false)
end)

T.test("an escape has three digits, and no digit follows it", function()
  -- gnuplot 6 reads three digits, and gnuplot 5 reads a fourth after a zero.
  T.equal(require("viscopat.plot.text").quote("a(1é"), [["a\050\061\303\251"]])
end)

T.test("commands of any length reach gnuplot whole", function()
  local series = {}
  for i = 1, 60 do series[i] = { x = { 1, 2 }, y = { i, i } } end
  for shift = 0, 3 do -- a line is continued at each place within an escape
    local title = ("a"):rep(shift + 1) .. ("é1"):rep(300)
    vp.plot.lines(series, "long.svg", { title = title })
    T.contains(picture.texts("long.svg"), "\n" .. title .. "\n")
  end
end)

T.test("temporary files go to TMPDIR, and are removed", function()
  local folder, draw = "it's `a` tmp", "vp.plot.lines({ x = { 1, 2 }, y = { 1, 2 } }, 'tmp.svg')"
  local status, _, errors = T.execute("env", "TMPDIR=" .. folder, T.program, "-e", draw)
  T.equal(status, 1)
  T.contains(errors, folder, "TMPDIR")
  T.execute("mkdir", folder)
  T.equal(T.execute("env", "TMPDIR=" .. folder, T.program, "-e", draw), 0)
  T.equal(picture.exists("tmp.svg"), true)
  T.equal(T.execute("rmdir", folder), 0)
end)

T.test("the data file holds the exact numbers of each panel", function()
  vp.plot.panels({ { lines = { x = { 0.1 }, y = { 1 / 3 }, label = "a,b" }, title = "first" },
    { map = { x = { 1, 2 }, y = { 5 }, z = { 7, 8 } }, zlabel = "ψ" } }, "data.svg",
      { data = "d.csv" })
  T.equal(T.read("d.csv"),
    'panel,series,x,y,ψ\nfirst,"a,b",0.1,0.3333333333333333,\n2,,1,5,7\n2,,2,5,8\n')
end)

T.test("the short forms of series, grids and panels draw the same numbers as the long ones",
  function()
  local model, y = vp.model{ law = vp.maxwell{} }, vp.array{ 1, 4 }
  local function numbers(panels)
    vp.plot.panels(panels, "short.svg", { data = "short.csv" })
    return T.read("short.csv")
  end
  local one, two = { x = { 1, 2 }, y = y, label = "a" }, { x = { 1, 2 }, y = 2 * y, label = "b" }
  T.equal(numbers{
    { y = { y, 2 * y }, labels = { "a", "b" }, title = "t" }, { one, two, xlabel = "s" },
    { x = { 1, 2 }, y = function(x) return x * x end, label = "a" },
    { z = { y, { 0, 2 }, y }, zlabel = "c" }, model, vp.maxwell{},
  }, numbers{
    { lines = { one, two }, title = "t" }, { lines = { one, two }, xlabel = "s" }, { lines = one },
    { map = { x = { 1, 2 }, y = { 1, 2, 3 }, z = { 1, 4, 0, 2, 1, 4 } }, zlabel = "c" },
    { dispersion = model }, { network = vp.maxwell{} },
  })
  T.raises(function() vp.plot.lines({ y, y }, "a.png") end, "{ x = ..., y = ...")
  T.raises(function() vp.plot.lines(one, "a.png", { labels = { "a", "b" } }) end, "must hold 1")
  T.raises(function() vp.plot.map({ z = y }, "a.png") end, "grid.x must be a list")
end)

T.test("a dispersion plot's legend names what differs between the models", function()
  local model = vp.model{ law = vp.maxwell{} }
  local function legend(other)
    vp.plot.dispersion({ model, model:with(other) }, "legend.svg")
    return picture.texts("legend.svg")
  end
  T.contains(legend{ law = vp.sls{}, tau = 0.3 }, "\nMaxwell, τ = 0.2\n", "\nSLS, τ = 0.3\n")
  T.contains(legend{ rho0 = 2 }, "\nρ₀ = 1\n", "\nρ₀ = 2\n")
  T.contains(legend{ law = vp.maxwell{ E = 2 } }, "\nmodel 1\n", "\nmodel 2\n")
end)

T.test("a dispersion plot covers the band, in k/π, and is broken at the poles", function()
  local function rows(law)
    vp.plot.dispersion(vp.model{ law = law }, "k.svg", { data = "k.csv" })
    local best, at, gaps, last = -math.huge, nil, 0, nil
    for k, rate in T.read("k.csv"):gmatch("\n1,([^,]+),([^\n]+)") do
      rate, last = tonumber(rate), tonumber(k)
      if not rate then gaps = gaps + 1 elseif rate > best then best, at = rate, last end
    end
    return best, at, gaps, last
  end
  local best, at, gaps, last = rows(vp.maxwell{})
  T.near(best, 0.10795955, 1e-5)
  T.near(at, 4.1224, 0.03)
  T.equal(gaps, 0)
  T.below(6.66, last)
  T.contains(picture.texts("k.svg"), "k/π", "Re ψ")
  T.equal(select(3, rows(vp.maxwell{ E = 0.01 })), 2)
end)

T.test("a network shows its elements in series across and in parallel down", function()
  local function boxes(law)
    vp.plot.network(law, { "law.pdf", "law.svg" })
    local pixels = picture.pixels("law.pdf")
    return picture.find(pixels, picture.color("0072b2")),
      picture.find(pixels, picture.color("d55e00"))
  end
  local spring, dashpot = boxes(vp.series(vp.spring(2), vp.dashpot(0.5)))
  T.below(spring.right, dashpot.left)
  T.contains(picture.texts("law.svg"), "\nE = 2\n", "\nη = 0.5\n")
  spring, dashpot = boxes(vp.parallel(vp.spring(2), vp.dashpot(0.5), vp.law{ a0 = 1, b2 = 1 }))
  T.below(spring.bottom, dashpot.top)
  T.contains(picture.texts("law.svg"), "\norder 2\n")
end)

T.test("data with nothing to show still gives a picture", function()
  vp.plot.panels({
    { lines = { x = {}, y = {} } }, { lines = { x = { 1, 2 }, y = { 0 / 0, math.huge } } },
    { lines = { x = { 0, -1 }, y = { 0, 0 } }, xlog = true, ylog = true },
    { lines = LINE, xrange = { 1e-9, 2e-9 } },
    { map = { x = { 0 }, y = { 0 }, z = { 0 / 0 } }, contour = 0 },
    { map = { x = { 1, 2 }, y = { 1, 2 }, z = { 3, 3, 3, 3 } }, xrange = { 5, 6 }, contour = 3 },
  }, { "empty.svg", "empty.png" }, { dpi = 30 })
  T.contains(picture.texts("empty.svg"), "no value")
end)

T.test("bad input is named, and leaves an earlier picture alone", function()
  T.write("kept.png", "earlier")
  local function lines(series, options, ...)
    T.raises(function() vp.plot.lines(series, "kept.png", options) end, ...)
  end
  lines(LINE, { titel = "" }, "did you mean `title`")
  lines(LINE, { xrange = { 2, 1 } }, "xrange", "low < high")
  lines(LINE, { xrange = { 0, 1 }, xlog = true }, "xrange must be above 0")
  lines(LINE, { size = { 5000, 5000 }, dpi = 1200 }, "too large")
  lines(LINE, { size = { 100, 100 }, title = "a\nb\nc" }, "no room")
  lines({ x = { 1, 2 }, y = { 1 } }, nil, "x has 2 values and y has 1")
  lines({ x = { 1 }, y = { "1" } }, nil, "y[1] must be a number")
  lines({ x = { 1 }, y = { 1 }, color = "red" }, nil, "#rrggbb")
  lines(nil, nil, "series must be")
  T.equal(T.read("kept.png"), "earlier")
  T.raises(function() vp.plot.lines(LINE, "a.jpg") end, ".png or .svg or .pdf")
  T.raises(function() vp.plot.lines(LINE, "absent/a.png") end, "cannot write", "absent/a.png")
  T.raises(function() vp.plot.map({ x = { 1, 2 }, y = { 1 }, z = { 1 } }, "a.png") end, "2 by 1")
  T.raises(function() vp.plot.map({ x = { 1, 3, 2 }, y = { 1 }, z = {} }, "a.png") end, "only rise")
  T.raises(function() vp.plot.panels({ { line = LINE } }, "a.png") end, "exactly one of")
  T.raises(function() vp.plot.dispersion(vp.maxwell{}, "a.png") end, "a model", "got a law")
end)

T.test("without gnuplot the numbers are written, the package is named and the script goes on",
  function()
  local status, output, errors = picture.with_only("sh", "-e",
    'print((vp.plot.lines({ x = { 1 }, y = { 2.5 } }, "none.png")))')
  T.equal(status, 0)
  T.equal(output, "nil\n")
  T.contains(errors, "gnuplot-nox", "none.png.csv")
  T.equal(T.read("none.png.csv"), "series,x,y\n1,1,2.5\n")
  T.equal(picture.exists("none.png"), false)
end)
