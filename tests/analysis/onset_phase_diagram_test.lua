-- vp.phase_diagram, against boundaries that are known in closed form.
local T = require "harness"
local vp = require "viscopat"

-- ∂ₜa = r a − (1 + Δ)² a + g a² − a³ is unstable for r > 0, and subcritical for g² > 27/38.
local swift_hohenberg = vp.tissue{ parameters = { r = 0, g = 0 }, fields = { a = { uniform = 0,
  signed = true, diffusion = -2, long_range_diffusion = 1,
  source = function(s, p) return (p.r - 1) * s.a + p.g * s.a ^ 2 - s.a ^ 3 end } } }

local island = vp.phase_diagram{ x = { "u", -1.3, 1.4 }, y = { "v", -1.2, 1.3 }, points = 7,
  model = function(p) return swift_hohenberg:with{ r = (1 - p.u ^ 2 - p.v ^ 2) / 2, g = p.u } end }

T.test("an island is followed all round, and each change of kind is located", function()
  local edge, turned = math.sqrt(27 / 38), 0
  for _, curve in ipairs(island.curves) do
    for i, x in ipairs(curve.x) do
      T.near(x ^ 2 + curve.y[i] ^ 2, 1, 1e-9)
      T.equal(curve.label, math.abs(x) > edge and "steady, subcritical" or "steady, supercritical")
      T.near(curve.onsets[i].landau, -3 / 4 + 19 / 18 * x ^ 2, 1e-4)
      local u, v = curve.x[i - 1] or x, curve.y[i - 1] or curve.y[i]
      turned = turned + math.asin(u * curve.y[i] - v * x)
    end
  end
  T.near(math.abs(turned), 2 * math.pi, 0.02)
  T.equal(#island.changes, 4)
  for _, change in ipairs(island.changes) do T.near(math.abs(change.x), edge, 0.003) end
  T.equal(island.verdicts[4][4], "unstable")
  T.equal(island.verdicts[1][1], "stable")
end)

T.test("the Brusselator changes from Turing's onset to Hopf's where their lines meet", function()
  local brusselator = vp.tissue{ parameters = { a = 1, b = 1 }, fields = {
    n = { diffusion = 1, uniform = function(_, p) return p.a end,
      source = function(s, p) return p.a - (p.b + 1) * s.n + s.n ^ 2 * s.w end },
    w = { diffusion = 4, uniform = function(_, p) return p.b / p.a end,
      source = function(s, p) return p.b * s.n - s.n ^ 2 * s.w end } } }
  local diagram = vp.phase_diagram{ model = brusselator, x = { "a", 1, 1.8, log = true },
    y = { "b", 1.5, 4.2 }, points = 4 }
  T.equal(#diagram.changes, 1)
  T.near(diagram.changes[1].x, 4 / 3, 0.005)
  for _, curve in ipairs(diagram.curves) do
    for i, a in ipairs(curve.x) do
      T.near(curve.y[i], math.min(1 + a ^ 2, (1 + a / 2) ^ 2), 1e-8)
      T.equal(curve.label, (a < 4 / 3 and "oscillatory" or "steady") .. ", supercritical")
    end
  end
  T.contains(tostring(diagram), "as (a, b)", "(1, 2)", "oscillatory, supercritical")
end)

T.test("on a plane, the planform is a part of the kind", function()
  local diagram = vp.phase_diagram{ model = swift_hohenberg, x = { "g", -0.3, 0.5 },
    y = { "r", -0.2, 0.3 }, points = 2, dim = 2 }
  local labels = {}
  for _, curve in ipairs(diagram.curves) do
    labels[#labels + 1] = curve.label:match("%a+$")
  end
  table.sort(labels)
  T.equal(table.concat(labels, " "), "holes spots")
end)

T.test("points with no uniform state are left out, and it says so", function()
  local fed = vp.tissue{ parameters = { feed = 0, loss = 1 }, fields = { c = { diffusion = 1,
    source = function(s, p) return p.feed + s.c ^ 2 - p.loss * s.c end } } }
  local diagram = vp.phase_diagram{ model = fed, x = { "feed", 0.1, 9 }, y = { "loss", 3, 4 },
    points = 2 }
  T.equal(table.concat(diagram.verdicts[1], " "), "stable unknown")
  T.contains(tostring(diagram), "No boundary", "At feed = 9, loss = 3")
end)

T.test("the picture holds the boundary and the unstable points", function()
  assert(vp.plot.phase_diagram(island, T.path("island.png"), { data = T.path("island.csv") }))
  local counts = {}
  for label, x, y in T.read("island.csv"):gmatch('\n"?(%a+)[^\n]-,([-%d.e]+),([-%d.e]+)') do
    counts[label] = (counts[label] or 0) + 1
    T.below(x ^ 2 + y ^ 2, 1 + 1e-6)
  end
  local inside = 0
  for _, x in ipairs(island.x.values) do
    for _, y in ipairs(island.y.values) do inside = inside + (x ^ 2 + y ^ 2 < 1 and 1 or 0) end
  end
  T.equal(counts.unstable, inside)
  T.below(20, counts.steady)
end)

T.test("bad arguments are named", function()
  local function with(changes)
    local settings = { model = swift_hohenberg, x = { "g", 0, 1 }, y = { "r", -1, 1 }, points = 2 }
    for key, value in pairs(changes) do settings[key] = value end
    return function() vp.phase_diagram(settings) end
  end
  T.raises(with{ x = { 0, 1 } }, "vp.phase_diagram: x", "a parameter with its range")
  T.raises(with{ x = { "g", 1, 0 } }, "x[3]")
  T.raises(with{ x = { "g", 0, 1, log = true } }, "x[2]")
  T.raises(with{ x = { "g", 1, 2, lg = true } }, "`log`")
  T.raises(with{ x = { "r", 0, 1 } }, "two parameters")
  T.raises(with{ x = { "gg", 0, 1 } }, "gg")
  T.raises(with{ field = "b" }, "vp.phase_diagram: field")
  T.raises(with{ model = function() end }, "what the function returns")
  T.raises(function() vp.plot.phase_diagram({}, "a.png") end, "a phase diagram")
end)
