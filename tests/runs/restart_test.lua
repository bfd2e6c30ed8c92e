-- A new run from a saved frame.
local T = require "harness"
local vp = require "viscopat"
local base = dofile(T.root .. "/tests/runs/base.lua")
local cos, sin, pi = math.cos, math.sin, math.pi

local function saved_start(name, grid, initial)
  base.simulation{ grid = grid, initial = initial, output = { file = name } }:close()
  return vp.open(name)
end

T.test("on the same grid the densities are the frame's own", function()
  local first <close> = base.simulation{ output = { file = "first.h5", every = 50 } }
  first:run(100)
  local saved <close> = vp.open("first.h5")
  local last <close> = base.simulation{ initial = saved }
  T.equal(last:time(), 0)
  T.equal(T.distance(last:field("n"), first:field("n")), 0)
  local middle <close> = base.simulation{ initial = { rho = saved:frame(2).rho } }
  T.equal(T.distance(middle:field("rho"), saved:field("rho", 2)), 0)
  T.contains(middle:info().initial_rho, "t = 50", "first.h5")
end)

T.test("another grid gets the field to second order, with the same total", function()
  for boundary, wave in pairs{ periodic = 2 * pi, wall = pi } do
    local function n(x, y) return 1 + 0.5 * cos(wave * x) * cos(wave * y) end
    local function ux(x) return 0.01 * sin(2 * pi * x) end
    local errors = {}
    for i, scale in ipairs{ 1, 2 } do
      local saved <close> = saved_start(boundary .. i .. ".h5",
        { cells = { 32 * scale, 20 * scale }, boundary = boundary }, { n = n, ux = ux })
      local grid = { cells = { 50 * scale, 14 * scale }, boundary = boundary }
      local moved <close> = base.simulation{ grid = grid, initial = saved }
      local exact <close> = base.simulation{ grid = grid, initial = { n = n, ux = ux } }
      T.near(moved:field("n"):mean(), saved:field("n"):mean(), 1e-14)
      errors[i] = { T.distance(moved:field("n"), exact:field("n")),
        T.distance(moved:field("ux"), exact:field("ux")) }
    end
    for k = 1, 2 do T.below(errors[2][k], errors[1][k] / 3.4, boundary) end
  end
end)

T.test("a sharp patch stays at or above zero", function()
  local resample = require "viscopat.saved.resample"
  local old = { dim = 1, cells = { 10 }, boundary = { "periodic" }, edges = {}, geometry = "flat" }
  local n = vp.array(resample({ 0, -1e-12, 0, 0, 5, 5, 0, 0, 0, 0 }, { density = true }, old,
    { dim = 1, cells = { 73 } }))
  T.equal(n:min(), 0)
  T.near(n:mean(), 1, 1e-14)
end)

T.test("a 1D frame starts a 2D run, but not the other way round", function()
  local line <close> = saved_start("line.h5", { cells = 16 })
  local sheet <close> = saved_start("sheet.h5", { cells = { 16, 6 } }, line)
  local n = sheet:field("n")
  for i = 1, #n do T.near(n[i], line:field("n")[(i - 1) % 16 + 1], 1e-15) end
  T.raises(function() base.simulation{ initial = sheet } end, "2D", "1D")
end)
