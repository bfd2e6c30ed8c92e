-- Resuming a tissue in mid-load, and going on from it with other loads and moduli.
local T = require "harness"
local vp = require "viscopat"
local base = dofile(T.root .. "/tests/runs/base.lua")

local SCRIPT = [[
local vp = require "viscopat"
local args = vp.args{ file = "", t_end = 2, at = -1, E = 2 }
local sim = vp.simulation{
  model = vp.tissue{
    law = vp.series(vp.spring(function(s, p) return p.E * s.c end), vp.dashpot(3)),
    parameters = { E = args.E },
    fields = { c = { diffusion = 0.1, source = function(s) return s.c * (1 - s.c) end } },
    tether = 2,
  },
  grid = { cells = 12, boundary = {
    left = { matrix = "fixed", values = { c = function(t) return 1 + 0.1 * t end } },
    right = { matrix = "free", load = function(t) return 0.1 * math.sin(3 * math.min(t, 50)) end },
  } },
  solver = { rtol = 1e-9, atol = 1e-11 },
  output = { file = args.file, every = 0.25, derived = { "stress" }, call = function(s)
    if s:time() == args.at then io.popen("kill -TERM $PPID"):close() end
  end },
}
sim:run(0.5)
print(("%.6f %.6f"):format(sim:edge("right").displacement, sim:field("stress")[1]))
sim:run(args.t_end)
]]
local unbroken = base.expect(0, T.write("loaded.lua", SCRIPT), "file=whole.h5")

local function changed(old, new)
  local from, to = SCRIPT:find(old, 1, true)
  return T.write("changed.lua", SCRIPT:sub(1, from - 1) .. new .. SCRIPT:sub(to + 1))
end

T.test("a run that is stopped in mid-load resumes as if unbroken", function()
  base.expect(143, "loaded.lua", "file=broken.h5", "at=1.25")
  T.equal(base.expect(0, "--resume", "loaded.lua", "file=broken.h5"), unbroken)
  T.below(base.distance("broken.h5", "whole.h5"), 1e-7)
  local broken <close>, whole = vp.open("broken.h5"), vp.open("whole.h5")
  T.below(T.distance(broken:edge("right").force,
    whole:times():map(function(t) return 0.1 * math.sin(3 * t) end)), 1e-7)
  T.below(T.distance(broken:edge("left").force, whole:edge("left").force), 1e-7)
  -- The greatest strain came before the break.
  T.near(broken:info().greatest_strain, whole:info().greatest_strain, 1e-3)
end)

T.test("a tidied term resumes, and a changed one is named", function()
  base.expect(0, "--resume", changed("s.c * (1 - s.c)", "s.c - s.c ^ 2"), "file=whole.h5")
  for _, case in ipairs{
    { "(1 - s.c)", "(2 - s.c)", "fields.c.source is" },
    { "t, 50", "t, 60", "edge_right_load is" },
    { "1 + 0.1 * t", "1", "edge_left_value_c is" },
    { '"fixed"', '"wall"', "edge_left is fixed in the file, but wall now" },
    { "tether = 2,", "", "tether is 2 in the file, but not given now" },
    { "p.E * s.c", "p.E * s.c ^ 2", "law.1 is" },
    { "E = 2", "E = 3", "E is 2 in the file, but 3 now" },
    { "diffusion = 0.1", "diffusion = 0.1, carried = false", "fields.c.carried" },
  } do
    T.contains(select(2, base.expect(1, "--resume", changed(case[1], case[2]), "file=whole.h5")),
      case[3])
  end
end)

T.test("a field that was not saved is not made up before the checkpoint", function()
  T.contains(select(2, base.expect(1, "--resume", changed('field("stress")', 'field("vx")'),
    "file=whole.h5")), "sim:field of vx", "only its saved fields at t = 0.5")
end)

T.test("a bar recovers as its law says when a new run takes the load away", function()
  local law = vp.burgers{}
  local function bar(load)
    return { cells = 4, boundary = { right = { matrix = "free", load = load } } }
  end
  vp.simulation{ model = vp.tissue{ law = law, fields = { c = {} } }, grid = bar(0.01),
    solver = { rtol = 1e-9, atol = 1e-12 }, output = { file = "creep.h5" } }:run(1)
  local sim <close> = vp.simulation{ from = "creep.h5", grid = bar(nil) }
  sim:run(1.5)
  T.near(sim:edge("right").displacement, 0.01 * (law:creep(1.5) - law:creep(0.5)), 1e-8)
end)

-- A bar whose end is held at 0.01 for one unit of time. Its field `impulse` sums the stress.
local function stretched(law, side, file)
  local tissue = vp.tissue{ law = law, parameters = { k = 1 }, fields = {
    c = { carried = false },
    impulse = { carried = false, uniform = 0, source = function(s) return s.stress end },
  } }
  vp.simulation{ model = tissue, solver = { rtol = 1e-9, atol = 1e-12 }, output = { file = file },
    grid = { cells = 4, boundary = { [side] = { displacement = 0.01 } } } }:run(1)
  return tissue
end

T.test("with new moduli, a Maxwell bar keeps its stress and a varying one its strains", function()
  local thinner = stretched(vp.series(vp.spring(2), vp.dashpot(function(_, p) return 4 / p.k end)),
    "right", "maxwell.h5"):with{ k = 3 }
  local stiffer = stretched(vp.series(vp.spring(function(s, p) return 2 * p.k * s.c end),
    vp.dashpot(4)), "right", "varying.h5"):with{ k = 3 }
  for file, case in pairs{ ["maxwell.h5"] = { thinner, 1 }, ["varying.h5"] = { stiffer, 3 } } do
    local sim <close> = vp.simulation{ from = file, model = case[1] }
    sim:run(2)
    T.near(sim:edge("right").force, case[2] * 0.02 * math.exp(-0.5 - 1.5), 1e-8, file)
  end
  T.raises(function() vp.simulation{ from = "maxwell.h5", model = stiffer } end, "law_a")
  T.raises(function() vp.simulation{ from = "varying.h5", model = thinner } end, "law_a")
  T.raises(function()
    vp.simulation{ from = "maxwell.h5",
      grid = { cells = 4, boundary = { left = { displacement = 0.01 } } } }
  end, "edge_left_displacement")
end)

T.test("a Maxwell bar whose end is let back loses that much stress at once", function()
  local sim <close> = vp.simulation{ from = "maxwell.h5",
    grid = { cells = 4, boundary = { right = { displacement = 0.004 } } } }
  sim:run(2)
  T.near(sim:edge("right").force, 0.02 * math.exp(-1) - 0.012 * math.exp(-0.5), 1e-8)
end)
