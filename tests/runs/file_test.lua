local T = require "harness"
local vp = require "viscopat"
local base = dofile(T.root .. "/tests/runs/base.lua")
local simulation = base.simulation

local function write_run(file, t_end)
  local sim <close> = simulation{ output = { file = file, every = 1 } }
  sim:run(t_end)
end

T.write("sheet.lua", [[
local vp = require "viscopat"
vp.simulation{
  model = vp.model{ law = vp.law{ a0 = 1, a1 = 2, b1 = 3, c1 = 0.5 },
    tau = vp.args{ tau = 0.2 }.tau, turnover = function(n, rho) return 0.25 * (n - rho) end },
  grid = { cells = { 12, 10 }, length = { 0.6, 0.25 }, boundary = { "periodic", "wall" } },
  initial = { n = function(x, y) return 1 + x + 2 * y end, rho = vp.noise{ seed = 42 } },
  solver = { rtol = 1e-5 },
  output = { file = "sheet.h5", every = 0.5 },
}:run(1) -- ρ
]])
base.expect(0, "sheet.lua", "tau=0.125")

T.test("every frame reads back with the bits that the callback saw", function()
  local seen = {}
  local sim <close> = simulation{ output = { file = "line.h5", every = 0.25, call = function(s)
    seen[#seen + 1] = { t = s:time(), n = s:field("n"), rho = s:field("rho"), u = s:field("u") }
  end } }
  sim:run(150)
  local saved <close> = vp.open("line.h5")
  T.equal(#saved:times(), 601)
  for i, frame in ipairs(seen) do
    T.equal(saved:time(i), frame.t)
    for _, name in ipairs{ "n", "rho", "u" } do
      T.equal(T.distance(saved:field(name, i), frame[name]), 0)
    end
  end
  T.equal(T.distance(saved:field("n"), sim:field("n")), 0)
  T.equal(saved:time(-2), 149.75)
  T.equal(T.distance(saved:coordinates(), sim:coordinates()), 0)
  for key, value in pairs(sim:pattern()) do T.equal(saved:pattern()[key], value) end
  T.contains(tostring(saved), "line.h5", "601 frames", "finished")
  T.raises(function() saved:field("n", 602) end, "1 to 601", "602")
  T.raises(function() saved:field("m") end, '"rho"')
  saved:close()
  T.raises(function() saved:times() end, "closed")
end)

T.test("a script sees its own frames during a run and between steps", function()
  local sim <close> = simulation{ output = { file = "own.h5", every = 1, call = function(s)
    T.equal(vp.open("own.h5"):time(), s:time())
  end } }
  sim:run(3)
  while sim:step() < 6 do T.equal(sim:saved():time(), sim:time() // 1) end
  T.equal(sim:saved():info().status, "running")
  sim:close()
  T.equal(vp.open("own.h5"):info().status, "finished")
end)

T.test("h5py finds the layout and the attributes", function()
  T.equal(base.python([[
import h5py, numpy as np
with h5py.File("sheet.h5") as f:
    a = f.attrs
    for name in "n", "rho", "ux", "uy":
        assert f[name].shape == (3, 10, 12) and f[name].dtype == np.float64
        assert [d[0].name for d in f[name].dims] == ["/t", "/y", "/x"]
    assert np.array_equal(f["n"][0], 1 + f["x"][:][None, :] + 2 * f["y"][:][:, None])
    assert np.allclose(f["x"][[0, -1] ], [0.025, 0.575]) and list(f["t"]) == [0, 0.5, 1]
    assert a["script"] == open("sheet.lua", encoding="utf-8").read()
    assert a["command"].endswith(" sheet.lua tau=0.125") and a["viscopat_version"]
    assert eval(a["turnover"], {"n": 3, "rho": 1}) == 0.5 and "traction" not in a
    assert np.allclose(np.array([a["law_a"], a["law_b"], a["law_c"] ]) / a["law_a"][0],
                       [ [1, 2], [0, 3], [0, 0.5] ])
    print(*(a[k] for k in "format_version tau D seed rtol scheme boundary_y status".split()))
]]), "2 0.125 0.01 42 1e-05 fitted wall finished\n")
end)

T.test("xarray opens 1D and 2D runs with each engine", function()
  write_run("plain.h5", 2)
  T.equal(base.python([[
import xarray as xr
for engine in None, "netcdf4", "h5netcdf":
    with xr.open_dataset("sheet.h5", engine=engine) as d, \
         xr.open_dataset("plain.h5", engine=engine) as e:
        assert abs(d.n.sel(t=0) - (1 + d.x + 2 * d.y)).max() < 1e-15
        print(*d.ux.dims, *sorted(d.data_vars), d.tau, *e.u.dims, *e.u.shape, e.status)
]]), ("t y x dilation displacement_bottom displacement_top force_bottom force_top n rho stress "
  .. "stress_xx stress_xy stress_yy ux uy vx vy 0.125 t x 3 64 finished\n"):rep(3))
end)

T.test("xarray pads with NaN a field that a commit has not yet reached", function()
  write_run("uneven.h5", 2)
  T.equal(base.python([[
import h5py, xarray as xr
with h5py.File("uneven.h5", "r+") as f:
    f["rho"].resize(2, axis=0)
for engine in "netcdf4", "h5netcdf":
    with xr.open_dataset("uneven.h5", engine=engine) as d:
        print(*d.rho.isnull().sum("x").values)
]]), ("0 0 64\n"):rep(2))
end)

T.test("a script that is not UTF-8 is kept as it is, and its file still opens", function()
  T.write("latin.lua", T.read("sheet.lua"):gsub("sheet.h5", "latin.h5") .. "-- caf\xe9\n")
  base.expect(0, "latin.lua")
  T.equal(base.expect(0, "info", "--script", "latin.h5"), T.read("latin.lua"))
  T.equal(base.python([[
import xarray as xr
for engine in "netcdf4", "h5netcdf":
    print(xr.open_dataset("latin.h5", engine=engine).script.count("-- caf"))
]]), "1\n1\n")
end)

T.test("info says what was run, how far it got and how to run it again", function()
  T.contains(base.expect(0, "info", "sheet.h5"), "tau = 0.125", "12 x 10 cells", "periodic x wall",
    "turnover = ", "seed = 42", "finished", "t = 1 of 1", "sheet.lua tau=0.125")
  T.equal(base.expect(0, "info", "--script", "sheet.h5"), T.read("sheet.lua"))
  base.expect(2, "info")
  base.expect(2, "info", "--all")
end)

T.test("a new run moves the earlier output aside, and says so", function()
  local code = "vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { cells = 64 }, "
    .. "output = { file = 'again.h5' } }:run(%d)"
  T.equal(select(2, base.expect(0, "-e", code:format(1))), "")
  for t = 2, 3 do
    T.contains(select(2, base.expect(0, "-e", code:format(t))), "moved", "again.previous.h5")
    T.equal(vp.open("again.h5"):time(), t)
    T.equal(vp.open("again.previous.h5"):time(), t - 1)
  end
end)

T.test("files that a script drops are closed before it runs out of them", function()
  local status, _, errors = base.shell('ulimit -n 50; "$1" -e "$2"',
    "for _ = 1, 300 do vp.open('again.h5') end")
  T.equal(status, 0, errors)
end)

T.test("a run that is refused moves nothing", function()
  write_run("kept.h5", 1)
  T.raises(function() simulation{ initial = { n = -1 }, output = { file = "kept.h5" } } end, "-1")
  T.equal(base.times("kept.h5"), "0.0 1.0")
end)

T.test("other files are never replaced, and give a clear error when read", function()
  local whole = T.read("sheet.h5")
  base.python("import h5py; h5py.File('theirs.h5', 'w')['t'] = [1.0]")
  for file, cause in pairs{
    [T.write("thesis.h5", "chapter one")] = "not an HDF5 file",
    [T.write("half.h5", whole:sub(1, #whole // 2))] = "truncated",
    [T.write("stub.h5", whole:sub(1, 20))] = "truncated",
    [T.write("nearly.h5", whole:sub(1, -2))] = "truncated",
    ["theirs.h5"] = "not viscopat's output",
  } do
    local before = T.read(file)
    T.raises(function() write_run(file, 1) end, file, "not viscopat's output")
    T.raises(function() vp.open(file) end, file, cause)
    local _, errors = base.expect(1, "info", file)
    T.contains(errors, cause)
    T.equal(select(2, errors:gsub("\n", "")), 1, errors)
    T.equal(T.read(file), before)
  end
  T.raises(function() vp.open("absent.h5") end, "absent.h5", "No such file")
  T.execute("mkfifo", "pipe.h5")
  T.raises(function() vp.open("pipe.h5") end, "not an ordinary file")
  T.raises(function() write_run("pipe.h5", 1) end, "not an ordinary file")
end)

T.test("a blank sector anywhere in a file's description gives an error or does no harm", function()
  local whole = T.read("sheet.h5")
  for sector = 0, 39 do
    T.write(("holed%d.h5"):format(sector),
      whole:sub(1, 512 * sector) .. ("\0"):rep(512) .. whole:sub(512 * sector + 513))
  end
  -- HDF5 itself leaks a header whose checksum is wrong.
  local status, output, errors = base.shell('ASAN_OPTIONS=detect_leaks=0 "$1" -e "$2"', [[
    for sector = 0, 39 do
      print(pcall(function() return #vp.open("holed" .. sector .. ".h5"):field("n") end))
    end]])
  T.equal(status .. errors, "0")
  local rest, refused = output:gsub("false\t[^\n]*holed%d+%.h5[^\n]*\n", "")
  T.below(10, refused)
  T.equal(rest, ("true\t120\n"):rep(40 - refused))
end)

T.test("a foreign file in the place of the previous output is not replaced", function()
  write_run("notes.h5", 1)
  T.write("notes.previous.h5", "mine")
  T.raises(function() write_run("notes.h5", 2) end, "notes.previous.h5")
  T.equal(T.read("notes.previous.h5"), "mine")
  T.equal(base.times("notes.h5"), "0.0 1.0")
end)

T.test("an empty file is taken, and a link is followed", function()
  write_run(T.write("empty.h5", ""), 1)
  T.equal(io.open("empty.previous.h5"), nil)
  T.execute("ln", "-s", "empty.h5", "link.h5")
  write_run("link.h5", 2)
  T.equal(base.times("empty.h5"), "0.0 1.0 2.0")
  T.equal(base.times("empty.previous.h5"), "0.0 1.0")
end)

T.test("a path that is being written is refused, unless its writer was dropped", function()
  local sim = simulation{ output = { file = "sheet.h5" } }
  T.contains(select(2, base.expect(1, "sheet.lua")), "sheet.lua:2:", "live run")
  T.raises(function() write_run("./sheet.h5", 1) end, "live run")
  sim:run(5)
  sim = nil -- luacheck: ignore 311
  write_run("sheet.h5", 1)
  T.equal(base.times("sheet.previous.h5"), "0.0 5.0")
end)

T.test("a file that others have edited is read, or refused with the cause", function()
  for _, name in ipairs{ "noted", "later", "gutted" } do write_run(name .. ".h5", 1) end
  base.python([[
import h5py, numpy as np
with h5py.File("noted.h5", "a") as f:
    f.attrs.update(note="mine", flag=True, raw=np.bytes_("x"), two=np.eye(2), none=h5py.Empty("f"))
with h5py.File("later.h5", "a") as f: f.attrs["format_version"] = 3
with h5py.File("gutted.h5", "a") as f: del f["rho"]
]])
  T.equal(vp.open("noted.h5"):info().note, "mine")
  T.raises(function() vp.open("later.h5") end, "format version 3", "later viscopat")
  T.raises(function() vp.open("gutted.h5") end, "damaged")
end)
