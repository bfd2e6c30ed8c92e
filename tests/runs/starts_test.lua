-- Starts from rows, and from the files that other programs write.
local T = require "harness"
local vp = require "viscopat"
local base = dofile(T.root .. "/tests/runs/base.lua")

local PLANE = { cells = { 4, 3 }, length = 0.1 }
local WANTED = { 1, 2, 3, 4, 11, 12, 13, 14, 21, 22, 23, 24 }

local function start(n, grid)
  local sim <close> = base.simulation{ model = vp.model{ law = vp.maxwell{}, tau = 0 },
    grid = grid or PLANE, initial = { n = n } }
  return sim:field("n")
end

base.python([[
import h5py, numpy as np
a = 1 + np.arange(4)[None, :] + 10.0 * np.arange(3)[:, None]
for kind in "<f8 >f8 <f4 <i8 >i2 u1 <u4 <u8".split():
    np.save("type" + kind.replace("<", "l").replace(">", "b"), a.astype(kind))
np.save("fortran", np.asfortranarray(a))
np.save("stack", np.asfortranarray([0 * a, a, 2 * a]))
np.save("mask", a > 12)
np.save("turned", a.T)
np.save("line", a[1])
np.save("complex", a + 1j)
np.save("objects", np.array([{}]))
np.save("scalar", 1.0)
np.save("hole", np.where(a == 12, np.nan, a))
np.savez("both", a=a)
with open("version2.npy", "wb") as f: np.lib.format.write_array(f, a, version=(2, 0))
np.savetxt("rows.txt", a)
np.savetxt("rows.csv", a, delimiter=",", fmt="%g")
np.savetxt("column.csv", a[1])
with h5py.File("one.h5", "w") as f: f["image"] = a.astype("u2")
with h5py.File("nested.h5", "w") as f: f["day/1/image"] = a
with h5py.File("block.mat", "w", userblock_size=512) as f: f["image"] = a
with h5py.File("many.h5", "w") as f:
    f.create_dataset("day/cells", data=[0 * a, a], compression="gzip")
    f.create_dataset("packed", data=np.ones((30, 40)), compression="lzf")
    f["mask"], f["words"] = a > 12, ["a", "b"]
]])

T.test("every form of one plane gives the same start", function()
  for _, n in ipairs{
    { { 1, 2, 3, 4 }, { 11, 12, 13, 14 }, vp.array{ 21, 22, 23, 24 } },
    "typelf8.npy", "typebf8.npy", "typelf4.npy", "typeli8.npy", "typebi2.npy", "typeu1.npy",
    "typelu4.npy", "typelu8.npy", "fortran.npy", "version2.npy", "rows.txt", "rows.csv", "one.h5",
    "nested.h5", "block.mat", vp.read_table("rows.csv"), vp.read_array("stack.npy", { frame = 2 }),
    vp.read_array("many.h5", { dataset = "day/cells", frame = -1 }),
    vp.noise{ mean = vp.read_array("rows.csv"), sd = 0 },
  } do
    T.equal(T.distance(start(n), WANTED), 0, tostring(n))
  end
end)

T.test("a line is a row, a column, or a frame of a plane", function()
  for _, n in ipairs{ "line.npy", "column.csv", { { 11, 12, 13, 14 } },
    { { 11 }, { 12 }, { 13 }, { 14 } }, vp.read_array("one.h5", { frame = 2 }) } do
    T.equal(T.distance(start(n, { cells = 4, length = 0.1 }), { 11, 12, 13, 14 }), 0, tostring(n))
  end
end)

T.test("a mask is zeros and ones", function()
  local mask = { 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1 }
  T.equal(T.distance(vp.read_array("mask.npy"), mask), 0)
  T.equal(T.distance(vp.read_array("many.h5", { dataset = "mask" }), mask), 0)
end)

T.test("a start that does not fit is refused, with the cause", function()
  T.write("cut.npy", T.read("typelf8.npy"):sub(1, -2))
  T.write("stub.npy", T.read("typelf8.npy"):sub(1, 20))
  T.write("words.csv", "a,1\nb,2\nc,3\n")
  for _, case in ipairs{
    { "turned.npy", "3 x 4", "transpose" },
    { "line.npy", "12 values", "got 4" },
    { "stack.npy", "(3, 3, 4)", "frame = 1" },
    { "hole.npy", "NaN", "x = 0.0375, y = 0.05" },
    { "complex.npy", "c16", "astype" },
    { "objects.npy", "not plain real numbers" },
    { "scalar.npy", "1 or 2 axes" },
    { "both.npz", "numpy.save" },
    { "cut.npy", "truncated" },
    { "stub.npy", "truncated" },
    { "many.h5", "which dataset", "day/cells, mask, packed, words" },
    { "words.csv", "column 1", "text" },
    { "absent.npy", "No such file" },
    { ".", "directory" },
    { { { 1, 2, 3, 4 }, { 1, 2, 3 } }, "initial.n[2] has 3 values" },
    { { { 1, 2, 3, 4 }, 5 }, "initial.n[2]", "a list" },
  } do
    T.raises(function() start(case[1]) end, table.unpack(case, 2))
  end
  T.raises(function() start("rows.csv", { cells = 12 }) end, "4 x 3", "12 cells")
  for name, cause in pairs{ cells = "no dataset cells", words = "real numbers", packed = "gzip" } do
    T.raises(function() vp.read_array("many.h5", { dataset = name }) end, cause)
  end
  T.raises(function() vp.read_array("stack.npy", { frame = 4 }) end, "no frame 4")
  T.raises(function() vp.read_array("line.npy", { dataset = "n" }) end, "not an HDF5 file")
end)
