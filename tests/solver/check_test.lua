-- A run's check of its own grid.
local T = require "harness"
local S = dofile(T.root .. "/tests/solver/support.lua")
local vp = require "viscopat"

-- On 128 cells this ends with 3 peaks. Fine grids give 4, of amplitude 0.743.
local PRELUDE = [[
  local function misleading(options)
    options.model = vp.model{ law = vp.kelvin_voigt{ E = 0.733, eta = 1.82 }, D = 0.0121,
      alpha = 0.142, r = 2.82, s = 23.3, lambda = 0.225, tau = 0.304, beta = 0.00375 }
    options.initial = { n = vp.noise{ sd = 0.01, modes = 12, seed = 137 } }
    options.grid = options.grid or { cells = 128 }
    return vp.simulation(options)
  end
]]
local misleading = load("local vp = ...; " .. PRELUDE .. "return misleading")(vp)

local function count(text, part)
  return select(2, text:gsub(part, ""))
end

T.test("a wrong pattern is doubted once, with the time, and the advice mends it", function()
  local notice = S.notices(PRELUDE .. "local sim = misleading{}; sim:run(500); sim:run(600)")
  T.equal(count(notice, "viscopat:"), 1, notice)
  T.contains(notice, "n is not resolved", "% of its range", "another pattern")
  local order, few, many = notice:match("order = (%d) with cells = (%d+), or cells = (%d+) alone")
  local advised = { misleading{ grid = { cells = tonumber(few) }, order = tonumber(order) },
    misleading{ grid = { cells = tonumber(many) } } }
  for _, sim in ipairs(advised) do
    sim:run(500)
    T.equal(sim:pattern().peaks, 4)
    T.near(sim:pattern().amplitude, 0.743, 0.003)
  end
  T.equal(advised[1]:info().resolved, true)
  local early, since = misleading{}, tonumber(notice:match("from t = (%S+) on"))
  early:run(since / 2)
  T.equal(early:info().resolved, true)
  T.below(early:error().relative, 0.05)
end)

T.test("the verdict is in info, in the file and in `viscopat info`", function()
  for name, case in pairs{ no = { cells = 128 }, yes = { cells = 192, order = 6 } } do
    local file = T.path(name .. ".h5")
    local sim = misleading{ grid = { cells = case.cells }, order = case.order,
      output = { file = file } }
    sim:run(500)
    local info = sim:info()
    sim:close()
    T.equal(info.resolved, name == "yes")
    T.equal(info.grid_error < 0.02, info.resolved)
    T.equal(info.unresolved_since == nil, info.resolved)
    for _, key in ipairs{ "resolved", "grid_error", "unresolved_since" } do
      T.equal(vp.open(file):info()[key], info[key], key)
    end
    T.contains(select(2, T.viscopat("info", file)), "resolved    " .. name)
  end
end)

T.test("check = false gives no verdict and no notice, and the same bits", function()
  T.equal(S.notices(PRELUDE .. "misleading{ solver = { check = false } }:run(500)"), "")
  for _, cells in ipairs{ { 128 }, { 30, 26 } } do
    local plain = misleading{ grid = { cells = cells }, solver = { check = false } }
    local checked = misleading{ grid = { cells = cells },
      output = { every = 3, call = function(sim) sim:info() end } }
    plain:run(10)
    checked:run(10)
    T.equal(plain:info().resolved, nil)
    T.equal(S.distance(plain, checked), 0)
    T.equal(plain:stats().residuals, checked:stats().residuals)
  end
end)

T.test("a resumed run has the verdict of the whole one", function()
  local script = T.write("job.lua", 'local vp = require "viscopat"\n' .. PRELUDE .. [[
    local sim <close> = misleading{ output = { file = "job.h5", every = 50 } }
    sim:run(vp.args{ t_end = 500 }.t_end)
  ]])
  local whole = misleading{}
  whole:run(500)
  for _, pause in ipairs{ 50, 400 } do
    os.remove(T.path("job.h5"))
    T.equal(T.viscopat(script, "t_end=" .. pause), 0)
    T.contains(select(3, T.viscopat("--resume", script)), "resuming", "not resolved")
    local info = vp.open(T.path("job.h5")):info()
    T.equal(info.resolved, false)
    T.near(info.grid_error / whole:info().grid_error, 1, 0.1)
    T.near(info.unresolved_since / whole:info().unresolved_since, 1, 0.25)
  end
end)

T.test("a sweep sums up its doubts in one notice", function()
  local notices = S.notices(PRELUDE .. [[
    vp.sweep{ over = { t = { 1, 300, 400, 500 } }, run = function(p) misleading{}:run(p.t) end }
  ]])
  T.equal(count(notices, "viscopat:"), 1, notices)
  T.contains(notices, "at 3 of 4 points", "The first is t = 300", "order = 6")
  local advised = load("local sim = ...; " .. notices:match("(return .-) from `run`"))
  local rows = vp.sweep{ over = { t = { 1 } }, run = function(p)
    local sim = misleading{}
    sim:run(p.t)
    return advised(sim)
  end }
  T.equal(rows[1].value.resolved, true)
end)

T.test("a companion that fails leaves the run alone, and in doubt", function()
  -- The source has a pole at x = 1/32, which is the centre of a cell of the coarser grid only.
  local notice = S.notices[[
    local sim = vp.simulation{ grid = { cells = 32 }, model = vp.tissue{ fields = { c = {
      diffusion = 1, source = function(s) return 1e-6 / math.abs(s.x - 1 / 32) - s.c end } } } }
    assert(sim:run(1) == "end" and sim:info().resolved == false)
    assert(math.abs(sim:field("c"):mean() - math.exp(-1)) < 1e-4)
  ]]
  T.contains(notice, "not resolved for certain", "cells = 16 could not get past")
end)

-- Oxygen enters a swelling body through one side, and reaches 0.05 deep.
local body = vp.tissue{
  law = vp.kelvin_voigt{ E = 1, eta = 0.2 }, active_stress = function(s) return -0.1 * s.c end,
  fields = { c = { carried = false, diffusion = 1, source = function(s) return -400 * s.c end } },
}
local open = { matrix = "free", values = { c = 1 } }
for name, grid in pairs{
  bar = { boundary = { left = "fixed", right = open } },
  disc = { geometry = "disc", boundary = { right = open } },
  sphere = { geometry = "sphere", boundary = { right = open } },
  layer = { boundary = { bottom = "fixed", top = open } },
} do
  T.test("a " .. name .. " with a free edge is doubted on few cells, and not on many", function()
    for cells, resolved in pairs{ [16] = false, [160] = true } do
      local sim <close> = S.run(1, { model = body,
        grid = S.with(grid, { cells = name == "layer" and { 4, cells } or cells }) })
      T.equal(sim:info().resolved, resolved, cells .. " cells")
      T.equal(sim:error().relative < 0.02, resolved, cells .. " cells")
    end
  end)
end

local fisher = vp.tissue{
  fields = { n = { diffusion = 1, source = function(s) return s.n * (1 - s.n) end } } }

-- Its speed is at most 2, so it cannot have arrived by t = 90.
T.test("a front that has crossed the domain too soon stays in doubt", function()
  local sim = S.run(85, { model = fisher, grid = { cells = 32, length = 200, boundary = "wall" },
    initial = { n = function(x) return 1 / (1 + math.exp(x - 10)) ^ 2 end },
    solver = { check = true, notices = false } })
  T.near(sim:field("n"):min(), 1, 1e-4)
  T.equal(sim:info().resolved, false)
  sim:run(200)
  T.equal(sim:info().resolved, true)
end)

T.test("a field that is flat but for rounding is resolved, however small it began", function()
  local sim = vp.simulation{ model = fisher, grid = { cells = 32 }, initial = { n = 1e-9 } }
  sim:run(1000, { steady = 1e-6 })
  T.equal(sim:info().resolved, true)
end)

T.test("in 2D the estimate is that of a closed form", function()
  local k = 2 * math.pi
  local function wave(x, y) return math.cos(k * x) * math.cos(2 * k * y) end
  for cells, resolved in pairs{ [16] = false, [48] = true } do
    local sim <close> = S.run(0.005, { grid = { cells = { cells, cells } }, initial = { c = wave },
      model = vp.tissue{ fields = { c = { diffusion = 2, signed = true } } } })
    local exact = math.exp(-0.01 * 5 * k ^ 2)
    local error = (sim:field("c")[1] / wave(0.5 / cells, 0.5 / cells) - exact) / (2 * exact)
    T.equal(sim:info().resolved, resolved)
    T.near(sim:info().grid_error / error, 1, 0.4)
  end
end)
