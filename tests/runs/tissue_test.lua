-- Runs of tissues: their fields and edges by name, in memory and in the file.
local T = require "harness"
local vp = require "viscopat"
local base = dofile(T.root .. "/tests/runs/base.lua")

local TIGHT = { rtol = 1e-9, atol = 1e-11 }

-- Without mechanics. A uniform v decays to −1, and a has a source in place and time.
local chemistry = vp.tissue{
  parameters = { k = 2, status = 0.5 },
  fields = {
    v = { signed = true, uniform = -0.5, source = function(s, p) return -p.k * (1 + s.v) end },
    a = { uniform = 3, diffusion = 0.1, taxis = { v = 0.2 },
      source = function(s, p) return p.status * math.sin(s.t) * s.x end },
  },
}

local gel = vp.tissue{
  law = vp.parallel(vp.spring(function(s, p) return p.E * s.c end, { nu = 0.1 }),
    vp.series(vp.spring(function(_, p) return 2 * p.E end), vp.dashpot(0.5))),
  parameters = { E = 1.5 }, nu = 0.3,
  fields = { c = { diffusion = 0.1 }, b = { carried = false, diffusion = 0.05,
    source = function(s) return 1 - s.b + 0.1 * s.stress end } },
  active_stress = function(s) return 0.1 * s.c end, drag = 0.5,
  force = { 0, function(s) return 0.01 * s.x end },
}

local LAYER = { cells = { 6, 4 }, length = { 1, 0.5 }, boundary = {
  bottom = { matrix = "fixed", values = { b = 1 } },
  top = { matrix = "free", load = function(t, x) return 0.1 * t * math.sin(2 * math.pi * x) end },
} }

local function run(file, options, t_end)
  options.output = options.output or {}
  options.output.file, options.output.every = file, 0.25
  options.solver = TIGHT
  local sim = vp.simulation(options)
  sim:run(t_end or 0.5)
  return sim
end

T.test("fields start at their uniform levels, which noise takes for its mean", function()
  local sim <close> = run("chemistry.h5", { model = chemistry, grid = { cells = 16 },
    initial = { a = vp.noise{ modes = 2, sd = 0.1 } } })
  local saved <close> = sim:saved()
  T.equal(table.concat(sim:names(), " ") .. ", " .. table.concat(saved:names(), " "), "a v, a v")
  T.near(saved:field("a", 1):mean(), 3, 1e-14)
  T.near(saved:field("v")[1], -1 + 0.5 * math.exp(-1), 1e-7)
  T.equal(sim:pattern().amplitude, saved:pattern{ field = "a" }.amplitude)
  T.equal(sim:pattern{ field = "v" }.peaks, 0)
  T.equal(saved:info().k .. " " .. saved:info().status, "2.0 finished")
  T.equal(saved:model():parameters().status, 0.5)
  T.contains(tostring(sim), "a tissue", "16 cells")
  T.contains(base.expect(0, "info", "chemistry.h5"), "k = 2", "a = noise{", "v = -0.5", "a, v")
end)

T.test("the file has what the simulation gave, and gives the tissue and the edges back", function()
  local sim <close> = run("layer.h5", { model = gel, grid = LAYER, output = { derived = "all" } })
  local saved <close> = sim:saved()
  T.equal(table.concat(saved:names(), " "), table.concat(sim:names(), " "))
  for _, name in ipairs(sim:names()) do
    T.equal(T.distance(saved:field(name), sim:field(name)), 0, name)
  end
  for _, side in ipairs(saved:info().edges) do
    T.equal(saved:edge(side).force[3], sim:edge(side).force)
    T.equal(saved:edge(side, -1).displacement, sim:edge(side).displacement)
  end
  T.equal(saved:info().least_strain, sim:stats().least_strain)
  T.below(saved:info().least_strain, 0)
  T.equal(tostring(saved:model()), tostring(gel))
  run("again.h5", { model = saved:model(), grid = saved:grid() }):close()
  T.equal(base.distance("layer.h5", "again.h5"), 0)
  T.contains(base.expect(0, "info", "layer.h5"), "periodic x edges", "fixed, b = 1",
    "free, load = ", "strain      from -")
  T.equal(base.python([[
import xarray as xr
for engine in "netcdf4", "h5netcdf":
    with xr.open_dataset("layer.h5", engine=engine) as d:
        print(*d.force_top.dims, *d.stress_xy.dims, d.E, d.edge_top, d.geometry)
]]), ("t t y x 1.5 free flat\n"):rep(2))
end)

T.test("output.derived chooses what else is saved", function()
  local grid = { cells = 8, geometry = "disc", boundary = "free" }
  for want, output in pairs{
    ["b c u vx dilation stress stress_radial stress_hoop"] = {},
    ["b c u stress strain_hoop"] = { derived = { "strain_hoop", "stress", "c" } },
    ["b c u"] = { derived = {} },
  } do
    local sim <close> = run("disc.h5", { model = gel:with{ force = { 0 } }, grid = grid,
      output = output }, 0)
    T.equal(table.concat(sim:saved():names(), " "), want)
  end
end)

T.test("a saved creep test is the law's creep", function()
  local law = vp.kelvin_voigt{ E = 2, eta = 1 }
  local sim <close> = run("creep.h5", { model = vp.tissue{ law = law, fields = { c = {} } },
    grid = { cells = 4, length = 3, boundary = { right = { matrix = "free", load = 0.01 } } } }, 2)
  local saved <close> = sim:saved()
  T.below(T.distance(saved:edge("right").displacement, 3 * 0.01 * law:creep(saved:times())), 1e-8)
  -- The first frame is the moment before the load.
  T.below(T.distance(saved:edge("left").force,
    saved:times():map(function(t) return t > 0 and 0.01 or 0 end)), 1e-8)
end)

T.test("a frame of a sphere moves to another grid to second order, with its total", function()
  local function profile(x) return 1 + x ^ 2 end
  local function start(cells, c, file)
    return vp.simulation{ model = vp.tissue{ fields = { c = { diffusion = 1 } } },
      grid = { cells = cells, geometry = "sphere", boundary = { right = { values = { c = 2 } } } },
      initial = { c = c }, output = { file = file } }
  end
  local function total(c)
    local sum = 0
    for i = 1, #c do sum = sum + c[i] * (i ^ 3 - (i - 1) ^ 3) / (#c) ^ 3 end
    return sum
  end
  local errors = {}
  for i = 1, 2 do
    local old <close> = start(10 * i, profile, ("sphere%d.h5"):format(i))
    local moved = start(26 * i, old:saved():frame().c):field("c")
    T.near(total(moved), total(old:field("c")), 1e-14)
    errors[i] = T.distance(moved, start(26 * i, profile):field("c"))
  end
  T.below(errors[2], errors[1] / 3.4)
end)

T.test("a saved run starts a tissue that shares some of its fields", function()
  local _, notices = base.expect(0, "-e", [[
    local sim = vp.simulation{ model = vp.tissue{ fields = { c = {}, d = { uniform = 4 } } },
      grid = { cells = { 6, 4 }, length = { 1, 0.5 } }, initial = vp.open("layer.h5") }
    assert(sim:field("c")[5] == vp.open("layer.h5"):field("c")[5] and sim:field("d")[1] == 4)]])
  T.contains(notices, "layer.h5 has no d")
  T.raises(function()
    vp.simulation{ model = chemistry, grid = { cells = { 6, 4 } }, initial = vp.open("layer.h5") }
  end, "none of the tissue's fields")
  T.raises(function()
    vp.simulation{ model = gel, grid = { cells = 16 },
      initial = { c = vp.open("chemistry.h5"):frame().v } }
  end, "initial.c is a density")
end)

T.test("bad edges, shapes and names are refused, with the cause", function()
  local function sides(boundary, geometry)
    return { grid = { cells = 8, boundary = boundary, geometry = geometry } }
  end
  for _, case in ipairs{
    { sides{ rigth = "free" }, "did you mean `right`" },
    { sides{ right = "loose" }, "boundary.right", '"free"' },
    { sides{ left = "periodic" }, "neither side" },
    { sides{ top = "free" }, "1D" },
    { sides{ "wall", right = "free" }, "no name" },
    { sides{ right = { load = 1 } }, 'matrix = "free"' },
    { sides{ right = { matrix = "free", displacement = 1 } }, "takes no displacement" },
    { sides{ right = { matrix = "free", load = 1, displacement = 1 } }, "both" },
    { sides{ right = { matrix = "free", load = 0 / 0 } }, "right.load", "NaN" },
    { sides{ right = { matrix = "free", load = "0.1*time" } }, "time" },
    { sides{ right = { displacement = function() end } }, "right.displacement", "return" },
    { sides{ right = { values = { m = 1 } } }, "right.values", "`m`", "n, rho" },
    { sides{ right = { values = { n = -1 } } }, "values.n is a density" },
    { sides{ right = { values = { 1 } } }, "no name" },
    { sides({ left = "wall" }, "disc"), "centre" },
    { sides("periodic", "sphere"), "cannot be periodic" },
    { sides(nil, "disk"), "did you mean `disc`" },
    { { grid = { cells = { 8, 8 }, geometry = "disc" } }, "1D grid" },
    { { order = 3 }, "2, 4, 6 or 8" },
    { { solver = { check = 0 } }, "solver.check", "boolean" },
    { { output = { derived = { "stres" } } }, "did you mean `stress`" },
    { { output = { derived = "stress" } }, "a list" },
    { { model = chemistry }, "unknown key `n`", "a, v" },
    { { model = chemistry, initial = { a = -1 } }, "initial.a is a density" },
    { { model = chemistry, initial = {}, grid = sides{ right = { displacement = 1 } }.grid },
      "no law" },
    { { model = vp.tissue{ fields = { model = {} } }, initial = {}, output = { file = "m.h5" } },
      "needs the name model" },
  } do
    T.raises(function() base.simulation(case[1]) end, table.unpack(case, 2))
  end
  local sim <close> = base.simulation()
  T.raises(function() sim:edge("left") end, "no left edge", "periodic")
  T.raises(function() sim:pattern{ field = "rh" } end, "did you mean `rho`")
  T.raises(function() vp.open("layer.h5"):edge("left") end, "it has: bottom, top")
  T.raises(function() vp.open("sphere1.h5"):edge("right") end, "no law")
end)
