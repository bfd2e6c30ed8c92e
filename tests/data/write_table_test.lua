local T = require "harness"
local vp = require "viscopat"

local function written(data, options, file)
  vp.write_table(file or "out.csv", data, options)
  return T.read(file or "out.csv")
end

T.test("columns, rows and a table that was read", function()
  local columns = { t = vp.array{ 0.5, 1 }, gel = { "a", "b" }, ok = { true, false } }
  T.equal(written(columns), '"gel","ok","t"\n"a",true,0.5\n"b",false,1\n')
  T.equal(written(columns, { columns = { "t", "gel" }, decimal = "," }),
    '"t";"gel"\n0,5;"a"\n1;"b"\n')
  T.equal(written(columns, { columns = { "t", "ok" } }, "out.tsv"),
    '"t"\t"ok"\n0.5\ttrue\n1\tfalse\n')
  T.equal(written({ t = { 0.5 } }, { delimiter = ",", decimal = "," }), '"t"\n"0,5"\n')
  T.equal(written{ { t = 1 }, { t = 2, G = 0 / 0 } }, '"G","t"\n,1\nNaN,2\n')
  local data = vp.read_table(T.write("in.csv", "t (s);G\n;[Pa]\n0,5;9\n"), { quiet = true })
  T.equal(written(data), '"t (s)","G [Pa]"\n0.5,9\n')
  T.equal(written(data, { columns = { "g" } }), '"G [Pa]"\n9\n')
end)

T.test("a sweep's results, or some of them", function()
  local results = vp.sweep{ over = { x = { 1, 2 }, on = { false } }, jobs = 1,
    run = function(p) return { y = { p.x, 3 } } end }
  local header = '"on","x","y_1","y_2","outcome","error"\n'
  T.equal(written(results), header .. '"false",1,1,3,"done",\n"false",2,2,3,"done",\n')
  T.equal(written{ results[2] }, header .. '"false",2,2,3,"done",\n')
end)

T.test("Python reads text as text and numbers as numbers, and no cell is a formula", function()
  local texts = { "=1+1", " @SUM(A1)", "-5", "+x", "007", 'a,"b"\nc', "τ", "" }
  vp.write_table("text.csv", { ["=name"] = texts, x = vp.linspace(1, 8, 8) })
  local status, output, errors = T.execute("/usr/bin/python3", "-X", "utf8", "-c", [[
import csv
with open("text.csv", encoding="utf-8-sig", newline="") as file:
    print(*zip(*csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)))]])
  T.equal(status, 0, errors)
  T.equal(output, [[("'=name", "'=1+1", "' @SUM(A1)", "'-5", "'+x", '007', 'a,"b"\nc', 'τ', '') ]]
    .. "('x', 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0)\n")
  T.equal(T.read("text.csv"):sub(1, 3), "\u{feff}")
end)

T.test("seeded random numbers read back exactly", function()
  math.randomseed(31)
  for _, options in ipairs{ {}, { decimal = "," }, { delimiter = "\t", decimal = "," } } do
    local x = vp.linspace(-300, 300, 200):map(function(p) return (math.random() - 0.5) * 10 ^ p end)
    local ids = {}
    for i = 1, #x do ids[i] = "#" .. i end
    vp.write_table("exact.csv", { id = ids, x = x }, options)
    local back = vp.read_table("exact.csv")
    T.equal(T.distance(back.x, x), 0)
    T.equal(back.id[200], "#200")
  end
end)

T.test("bad input is named, and leaves the file as it was", function()
  local before = written{ t = { 1 } }
  for _, case in ipairs{
    { { t = { 1, 2 }, G = { 1 } }, "G has 1 values, but t has 2" },
    { { t = 1 }, "t must be a list" },
    { { { 1, 2 } }, "row 1 holds a value without a name" }, { { { t = {} } }, "t in row 1" },
    { { t = { print } }, "t[1]" }, { {}, "no columns" }, { "text", "the data must be" },
    { { t = { 1 } }, 'no column "G"', { columns = { "G" } } },
  } do
    T.raises(function() vp.write_table("out.csv", case[1], case[3]) end, "vp.write_table", case[2])
  end
  T.equal(T.read("out.csv"), before)
  T.raises(function() vp.write_table("run.h5", { t = { 1 } }) end, "ends in .csv")
  T.raises(function() vp.write_table("absent/out.csv", { t = { 1 } }) end, "cannot write")
end)
