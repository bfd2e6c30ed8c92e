-- Runs and sweeps on a file system whose locks answer ENOSYS, as Lustre's may.
local T = require "harness"
local tree = require "tree"
local S = dofile(T.root .. "/tests/sweep/support.lua")

T.write("no_locks.c", [[
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
long syscall(long, ...);
int refuse(int fd, int command, long argument) __asm__("fcntl");
int refuse(int fd, int command, long argument) {
  if (command < F_OFD_GETLK || command > F_OFD_SETLKW)
    return syscall(SYS_fcntl, fd, command, argument);
  errno = ENOSYS;
  return -1;
}]])
tree.shell("cc -D_GNU_SOURCE -shared -fPIC no_locks.c -o no_locks.so")

local function without_locks(...)
  return "env", "LD_PRELOAD=./no_locks.so", "ASAN_OPTIONS=verify_asan_link_order=0", ...
end

local function viscopat(...)
  return T.execute(without_locks(T.program, ...))
end

local function markers()
  return tree.lines(tree.shell("find . -name '.viscopat-writer-*'"))
end

local HANG = 'if os.getenv("HANG") then note("ready", pid()); nap(600) end'

S.script("run.lua", [[
  local sim <close> = vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { cells = 8 },
    output = { file = "run.h5", every = 1, call = function(s)
      if s:time() == 2 then ]] .. HANG .. [[ end
    end } }
  sim:run(4)
  print(sim:time())]])

S.script("sweep.lua", [[
  print(#vp.sweep{ over = { i = { 1, 2, 3, 4 } }, file = "sweep.h5", jobs = 1, run = function(p)
    if p.i == 3 then ]] .. HANG .. [[ end
  end })]])

local function start(...)
  S.remove("ready")
  local job = S.start(without_locks("HANG=1", T.program, ...))
  S.await("the job", function() return S.lines("ready")[1] end)
  return job
end

local function kill(job)
  job.signal("KILL")
  job.wait()
end

local function refused(expected, status, _, errors)
  T.equal(status, 1)
  T.contains(errors, expected)
end

for _, name in ipairs{ "run", "sweep" } do
  local script, file = name .. ".lua", name .. ".h5"
  T.test("a live " .. name .. " keeps a second writer out, and a killed one resumes", function()
    -- A resumed sweep has replaced its file by renaming another.
    if name == "sweep" then kill(start(script)) end
    local job <close> = start("--resume", script)
    T.equal(#markers(), 1)
    T.contains(S.succeeded(viscopat("info", file)), "running")
    refused("live run", viscopat("--resume", script))
    refused("live run", T.viscopat(script)) -- as from a machine that has locks
    kill(job)
    assert(not S.succeeded(viscopat("info", file)):find("running"))
    T.equal(tonumber((S.succeeded(viscopat("--resume", script)))), 4)
    T.equal(#markers(), 0)
  end)
end

T.test("another machine's run counts as live until its marker is removed, as the error says",
  function()
  kill(start("run.lua"))
  local marker = markers()[1]
  T.write(marker, "elsewhere" .. T.read(marker))
  T.contains(S.succeeded(viscopat("info", "run.h5")), "running")
  local status, _, errors = viscopat("--resume", "run.lua")
  T.equal(status, 1)
  assert(os.remove(errors:match("another machine.*remove (/[^\n]*)")))
  T.equal(tonumber((S.succeeded(viscopat("--resume", "run.lua")))), 4)
end)

T.test("a later process with a killed writer's number is not taken for it", function()
  kill(start("run.lua"))
  local marker, own = markers()[1], T.read("/proc/self/stat"):match("%d+")
  T.write(marker, (T.read(marker):gsub("\n%d+", "\n" .. own)))
  T.equal(tonumber((S.succeeded(viscopat("--resume", "run.lua")))), 4)
end)
