-- Files from earlier releases still open, and still resume.
local T = require "harness"
local vp = require "viscopat"
local base = dofile(T.root .. "/tests/runs/base.lua")

local folder = T.root .. "/tests/runs/format_1/"

T.test("a run in format 1 opens", function()
  local saved <close> = vp.open(folder .. "run.h5")
  local info = saved:info()
  T.equal(info.format_version, 1)
  T.equal(info.status .. " " .. info.seed .. " " .. info.boundary[2], "finished 3 wall")
  T.equal(base.times(folder .. "run.h5"), "0.0 1.0 2.0")
  T.near(saved:field("n", 1):mean(), 1, 1e-15)
  T.contains(base.expect(0, "info", folder .. "run.h5"), "8 x 6 cells", "t = 2 of 2")
end)

T.test("a run in format 1 carries on from its checkpoint", function()
  T.write("old.h5", T.read(folder .. "run.h5"))
  base.expect(0, "--resume", folder .. "run.lua", "file=old.h5", "t_end=5")
  base.expect(0, folder .. "run.lua", "file=new.h5", "t_end=5")
  T.below(base.distance("old.h5", "new.h5"), 1e-7)
end)

local ends = dofile(folder .. "ends.lua")
local CUT_OFF = { killed = "0.0 0.5 1.0", journal = "0.0 0.5 1.0" }

for _, name in ipairs(require("viscopat.check").keys(ends)) do
  T.test(name .. " in format 1 opens, and resumes to where its release's unbroken run ended",
    function()
      local file, want = T.path(name .. ".h5"), ends[name]
      T.equal(base.shell('gzip -dc "$2" >"$3"', folder .. name .. ".h5.gz", file), 0)
      local before = vp.open(file)
      T.equal(before:info().format_version, 1)
      T.equal(before:info().status, CUT_OFF[name] and "killed" or "finished")
      T.below(T.distance(before:field("n", 2), want.early), 1e-10)
      before:close()
      T.equal(base.times(file), CUT_OFF[name] or "0.0 0.5 1.0 1.5 2.0")
      T.contains(base.expect(0, "info", file), "viscopat cases.lua case=" .. name)

      -- The second time reads a checkpoint that today's program has put in the old file.
      for _, t_end in ipairs{ "t_end=2.5", "t_end=3" } do
        local _, notices = base.expect(0, "--resume", folder .. "cases.lua", "case=" .. name,
          "kill=no", t_end)
        T.contains(notices, "resuming " .. name .. ".h5")
      end
      T.equal(base.times(file), "0.0 0.5 1.0 1.5 2.0 2.5 3.0")
      local after <close> = vp.open(file)
      for field, values in pairs(want) do
        local got = field == "early" and after:field("n", 2) or after:field(field)
        T.below(T.distance(got, values), 1e-7, field)
      end
    end)
end

for name in ("line upwind plane fourth_order no_law moved layer disc sphere"):gmatch("%S+") do
  T.test(name .. " in format 2 opens, and resumes or goes on as an unbroken run does", function()
    local kept, file = T.root .. "/tests/runs/format_2/", name .. "2.h5"
    T.equal(base.shell('gzip -dc "$2" >"$3"', kept .. name .. ".h5.gz", file), 0)
    T.equal(vp.open(file):info().format_version, 2)
    T.equal(base.times(file), "0.0 0.5 1.0")
    T.contains(base.expect(0, "info", file), "viscopat cases.lua case=" .. name)
    local sim <close> = vp.simulation{ from = file }
    sim:run(2)
    base.expect(0, kept .. "cases.lua", "case=" .. name, "t_end=2", "file=whole_" .. file)
    T.contains(select(2, base.expect(0, "--resume", kept .. "cases.lua", "case=" .. name,
      "t_end=2", "file=" .. file)), "resuming")
    local resumed <close>, whole = vp.open(file), vp.open("whole_" .. file)
    for _, field in ipairs(resumed:names()) do
      T.below(T.distance(resumed:field(field), whole:field(field)), 1e-7, field)
      T.below(T.distance(sim:field(field), whole:field(field)), 1e-7, field)
    end
  end)
end
