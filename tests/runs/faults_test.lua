-- Real processes are killed, run out of room, and are read while they write.
local T = require "harness"
local vp = require "viscopat"
local base = dofile(T.root .. "/tests/runs/base.lua")

local job = T.write("job.lua", T.read(T.root .. "/tests/runs/job.lua"))
base.expect(0, job, "file=whole.h5", "every=0.5")

-- The frames in a file, which must be the unbroken run's first ones; 0 if there is no file.
local function sound_frames(file)
  if not io.open(file) then return 0 end
  local saved <close>, whole = vp.open(file), vp.open("whole.h5")
  local count = #saved:times()
  T.equal(saved:time(), whole:time(count))
  T.below(T.distance(saved:field("rho"), whole:field("rho", count)), 1e-4)
  whole:close()
  return count
end

local function expect_finish(file)
  base.expect(0, "--resume", job, "file=" .. file, "every=0.5")
  T.below(base.distance(file, "whole.h5"), 1e-4)
end

-- With a checkpoint at every step, most of the time is spent within commits.
T.test("after kill -9 at seeded moments no frame is lost, and --resume finishes", function()
  math.randomseed(6)
  local kills = 0
  for round = 1, 100 do
    local file, frames = ("killed%d.h5"):format(round), 0
    while frames < 200 do
      local frame = frames + math.random(2, 20)
      base.expect(137, "--resume", job, "file=" .. file, "every=0.5", "checkpoint=0",
        "signal=KILL", "wait=false", "at=" .. (frame - 1) / 2)
      frames, kills = sound_frames(file), kills + 1
      T.below(frame - 2, frames, "the frames before the signal was sent")
    end
    expect_finish(file)
    if kills >= 30 then break end
  end
end)

T.test("a killed run opens in other programs, and info says what happened", function()
  base.expect(137, job, "file=cut.h5", "every=0.5", "checkpoint=0", "signal=KILL", "at=30")
  T.equal(sound_frames("cut.h5"), 60)
  T.equal(vp.open("cut.h5"):info().status, "killed")
  T.contains(base.expect(0, "info", "cut.h5"), "cut off", "--resume")
  T.equal(base.python("import xarray; print(xarray.open_dataset('cut.h5').load().n.shape)"),
    "(60, 64)\n")
  expect_finish("cut.h5")
  T.below(#T.read("cut.h5"), 1.1 * #T.read("whole.h5"), "the spare room is given back")
end)

T.test("when writes fail the run says so once, and --resume finishes", function()
  local most = 0
  for _, kilobytes in ipairs{ 1, 60, 180, 280, 400, 660 } do
    local file = ("full%d.h5"):format(kilobytes)
    local status, _, errors = base.shell('ulimit -f $2; exec "$1" job.lua file=$3 every=0.5 '
      .. "checkpoint=0", kilobytes, file)
    T.equal(status, 1, errors)
    T.contains(errors, "job.lua:", "cannot write " .. file, "too large")
    if io.open(file) then T.contains(errors, "--resume") end
    T.equal(select(2, errors:gsub("cannot write", "")), 1, errors)
    T.equal(errors:find("HDF5"), nil, errors)
    local frames = sound_frames(file)
    T.below(most - 1, frames)
    most = frames
    expect_finish(file)
  end
  T.below(150, most)
  -- Here the write fails between checkpoints.
  local status, _, errors = base.shell('ulimit -f 300; exec "$1" job.lua file=late.h5 every=0.01')
  T.equal(status, 1, errors)
  T.equal(select(2, errors:gsub("cannot write late.h5", "")), 1, errors)
  T.equal(vp.open("late.h5"):time(1), 0)
end)

-- Writes frames, each with a commit, until the file `stop` appears.
local writer = T.write("writer.lua", [[
local vp = require "viscopat"
local deadline = os.time() + 120
local sim = vp.simulation{
  model = vp.model{ law = vp.maxwell{} }, grid = { cells = 64 }, initial = { n = vp.noise() },
  output = { file = "live.h5", every = 0.01, checkpoint = 0, call = function(s)
    if s:time() == 0 then io.stdout:write("begun\n"):flush() end
    return os.time() < deadline and not io.open("stop")
  end },
}
print(sim:run(1e4))
]])

T.test("reading during a run harms neither the readers nor the run", function()
  local pipe <close> = io.popen(("%s %s"):format(T.quote(T.program), T.quote(writer)))
  local passed, message = pcall(function()
    T.equal(pipe:read("l"), "begun")
    local first, mass = vp.open("live.h5"), nil
    for _ = 1, 60 do
      local saved <close> = vp.open("live.h5")
      mass = mass or saved:field("rho", 1):mean()
      T.equal(saved:info().status, "running")
      T.equal(saved:time(), (#saved:times() - 1) / 100)
      T.near(saved:field("rho"):mean(), mass, 1e-9)
      T.near(first:field("rho"):mean(), mass, 1e-9)
    end
    T.contains(base.expect(0, "info", "live.h5"), "running")
    base.python([[
import h5py, time
for _ in range(20):
    with h5py.File("live.h5") as f:
        frames = len(f["t"])
        time.sleep(0.005)
        assert abs(f["rho"][frames - 2].mean() - 1) < 1e-9
]])
    T.below(#first:times(), #vp.open("live.h5"):times())
  end)
  T.write("stop", "")
  T.contains(pipe:read("a"), "stopped")
  assert(passed, message)
  T.equal(vp.open("live.h5"):info().status, "finished")
end)

-- HDF5 indexes a field's chunks, here one for each frame, in a tree whose last leaf fills at the
-- 127th. A reader that knows the tree's root from before a split misses the chunks that moved.
T.test("a reader that keeps a live file open gets its frames, or NaN, but nothing else", function()
  T.write("paced.lua", [[
local vp = require "viscopat"
local sim = vp.simulation{ model = vp.model{ law = vp.kelvin_voigt{} }, grid = { cells = 2048 },
  output = { file = "paced.h5", every = 1, checkpoint = 0, call = function(s)
    if s:time() == 120 or s:time() == 127 then io.stdout:write("paused\n"):flush(); io.read() end
  end } }
sim:run(135)
]])
  T.equal(base.python([[
import h5py, numpy, subprocess, sys
from subprocess import PIPE
for pause in 1, 2:
    with subprocess.Popen([sys.argv[1], "paced.lua"], stdin=PIPE, stdout=PIPE, bufsize=0) as run:
        run.stdin.write(b"\n" * (pause - 1))
        for _ in range(pause):
            run.stdout.readline()
        with h5py.File("paced.h5") as f:
            rho = f["rho"]
            rho[0]
            run.communicate(b"\n\n")
            means = rho[:].mean(axis=1)
    assert abs(means[:-1] - 1).max() < 1e-9
    print(len(means), abs(means[-1] - 1) < 1e-9 or numpy.isnan(means[-1]))
]], T.program), "120 True\n127 True\n")
end)
