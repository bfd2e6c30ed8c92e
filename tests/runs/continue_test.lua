-- A saved run gives its model back, and a new run goes on from its whole state.
local T = require "harness"
local vp = require "viscopat"
local base = dofile(T.root .. "/tests/runs/base.lua")

local TIGHT = { rtol = 1e-9, atol = 1e-11 }
local jeffrey = vp.model{ law = vp.jeffrey{}, tau = 0.3,
  turnover = function(n, rho) return 0.1 * (n - rho) end }

local function run(file, t_end, model, grid)
  local sim <close> = base.simulation{ model = model or jeffrey, grid = grid, solver = TIGHT,
    initial = { n = vp.noise{ sd = 0.1, modes = 3 } }, output = { file = file, every = 1 } }
  sim:run(t_end)
  return vp.open(file)
end

local early, whole = run("early.h5", 2), run("whole.h5", 4)

T.test("the model and the grid come back, and run to the same bits", function()
  local law = vp.parallel(vp.series(vp.spring(1 / 3, { nu = 0.1 }), vp.dashpot(2, { mu = 0.7 })),
    vp.law{ a0 = 1, a1 = 0.3, b1 = 0.2, c1 = 0.05 })
  local first = run("first.h5", 0.5, jeffrey:with{ law = law },
    { cells = { 8, 7 }, length = { 0.3, 0.2 }, boundary = { "wall", "periodic" } })
  local again = run("again.h5", 0.5, first:model(), first:grid())
  T.equal(base.distance("first.h5", "again.h5"), 0)
  T.equal(table.concat(again:info().edges, " "), "left right")
  T.contains(tostring(early:model()), "Jeffrey", "tau = 0.3", "turnover")
  T.contains(tostring(first:grid()), "cells = {8, 7}", "{left = wall, right = wall}")
end)

T.test("with nothing changed, it is the unbroken run", function()
  local sim <close> = vp.simulation{ from = "early.h5", output = { file = "late.h5", every = 1 } }
  T.equal(sim:time(), 2)
  sim:run(4)
  T.equal(base.times("late.h5"), "2.0 3.0 4.0")
  T.equal(sim:info().rtol, 1e-9)
  for _, name in ipairs(whole:names()) do
    T.below(T.distance(sim:field(name), whole:field(name)), 1e-6, name)
  end
  T.contains(base.expect(0, "info", "late.h5"), "early.h5 from t = 2")
  -- The fields alone do not do it, which is what the notice of `initial = saved` says.
  local output, notices = base.expect(0, "-e", [[
    local early = vp.open("early.h5")
    local sim = vp.simulation{ model = early:model(), grid = early:grid(), initial = early }
    sim:run(2)
    print((sim:field("n") - vp.open("whole.h5"):field("n")):max())]])
  T.below(1e-3, tonumber(output))
  T.contains(notices, "material at rest", "`from`")
end)

T.test("another parameter acts from then on", function()
  -- Without traction or tethers' load, a Maxwell matrix stays still and n is logistic.
  local model = vp.model{ law = vp.maxwell{}, tau = 0, r = 1 }
  base.simulation{ model = model, grid = { cells = 8 }, initial = { n = 0.1 }, solver = TIGHT,
    output = { file = "slow.h5" } }:run(1)
  local saved <close> = vp.open("slow.h5")
  local sim <close> = vp.simulation{ from = saved, model = saved:model():with{ r = 3 } }
  sim:run(1.5)
  T.near(sim:field("n")[1], 1 / (1 + 9 * math.exp(-1 - 3 * 0.5)), 1e-7)
end)

T.test("a run that went on from another resumes", function()
  local code = "vp.simulation{ from = 'early.h5', solver = { rtol = 1e-9 }, "
    .. "output = { file = 'twice.h5', every = 1 } }:run(%s)"
  for _, t_end in ipairs{ 2, 3, 4, 4 } do base.expect(0, "--resume", "-e", code:format(t_end)) end
  T.equal(base.times("twice.h5"), "2.0 3.0 4.0")
  T.below(T.distance(vp.open("twice.h5"):field("n"), whole:field("n")), 1e-6)
  T.contains(select(2, base.expect(1, "--resume", "-e", code:gsub("early", "whole"):format(5))),
    "does not begin at t = 4")
end)

T.test("--resume with another parameter says how to go on", function()
  local _, errors = base.expect(1, "--resume", "-e", [[
    local saved = vp.open("early.h5")
    vp.simulation{ model = saved:model():with{ tau = 0.1 }, grid = saved:grid(),
      output = { file = "early.h5" } }]])
  T.contains(errors, "tau is 0.3 in the file, but 0.1 now", 'from = "early.h5"')
end)

T.test("a state that would mean something else is refused", function()
  for _, case in ipairs{
    { { grid = { cells = 32 } }, "cells_x is 64 in the file, but 32 now" },
    { { grid = { cells = 64, boundary = "wall" } }, "edge_left" },
    { { model = jeffrey:with{ law = vp.sls{} } }, "law is series" },
    { { model = jeffrey:with{ law = vp.jeffrey{ E = 2 } } }, "law_", "a term in t" },
    { { scheme = "upwind" }, "scheme" },
    { { initial = { n = 1 } }, "both from and initial" },
    { { output = { file = "early.h5" } }, "a new file" },
    { { from = 3 }, "a saved run or its file's name" },
  } do
    case[1].from = case[1].from or early
    T.raises(function() vp.simulation(case[1]) end, table.unpack(case, 2))
  end
  T.equal(base.times("early.h5"), "0.0 1.0 2.0")
end)

T.test("runs of format 1 go on too, to where their release's unbroken runs ended", function()
  local folder = T.root .. "/tests/runs/format_1/"
  for name, want in pairs(dofile(folder .. "ends.lua")) do
    T.equal(base.shell('gzip -dc "$2" >"$3"', folder .. name .. ".h5.gz", name .. ".h5"), 0)
    local middle <close> = vp.simulation{ from = name .. ".h5", output = { file = name .. "2.h5" } }
    middle:run(2.5)
    local sim <close> = vp.simulation{ from = middle:saved() }
    sim:run(3)
    T.below(T.distance(sim:field("n"), want.n), 1e-7, name)
  end
end)
