local T = require "harness"
local tree = require "tree"

local RUN = [[
local sim <close> = vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { cells = 16 },
  output = { file = "kept.h5", every = 1 } }
print(sim:run(1))
]]
local EFFECTS = RUN .. [[
io.open("opened", "w"):write("x"):close()
io.output("redirected")
io.popen("touch piped")
os.execute("touch executed")
os.rename("kept.h5", "renamed")
pcall(os.remove, "kept.h5")
load("os.remove('kept.h5')")()
package.loaded.os.remove("kept.h5")
require("io").open("required", "w")
require "beside"
dofile "beside.lua"
vp.sweep{ over = { a = { 1 } }, run = function() return 1 end, output = "sweep.csv" }
]]
local START = '-- What it is for.\n-- A second line.\nlocal vp = require "viscopat"\n'

T.write("beside.lua", "io.open('neighbour', 'w')")
T.write("first.lua", START .. RUN)
T.equal(T.viscopat("first.lua"), 0)

local function folder()
  return (tree.shell("cksum *"))
end

-- The output of a command that must leave the folder as it was.
local function harmless(want_status, ...)
  local before = folder()
  local status, output, errors = T.viscopat(...)
  T.equal(status, want_status, errors)
  T.equal(folder(), before)
  return output .. errors
end

T.test("asking a script without vp.args for help changes no file", function()
  for _, words in ipairs{
    { "first.lua", "--help" }, { "first.lua", "-h" }, { "--help", "first.lua" },
    { "first.lua", "-help" }, { "first.lua", "tau=1", "--help" }, { "-i", "first.lua", "-?" },
    { "--resume", "first.lua", "--help" },
  } do
    T.equal(harmless(0, table.unpack(words)), "What it is for.\nA second line.\n\n" ..
      "Usage: viscopat first.lua\n\n" ..
      "The script does not call vp.args, so it has no names to list.\n")
  end
end)

T.test("nor does asking a command or a line of code, wherever the word stands", function()
  for _, words in ipairs{
    { "-e", RUN, "a=1", "--help" }, { "plot", "kept.h5", "--help" }, { "paper", "--quick", "-h" },
    { "paper", "folder", "--help" }, { "new", "villa", "--help" },
    { "info", "kept.h5", "--help" },
  } do
    T.contains(harmless(0, table.unpack(words)), "viscopat info FILE")
  end
end)

T.test("nor does a mistyped option", function()
  T.contains(harmless(2, "first.lua", "--hlep"), "not run with `--hlep`")
  T.contains(harmless(2, "first.lua", "--version"), "not run")
end)

T.test("the names are listed, and nothing before or after vp.args takes effect", function()
  T.write("late.lua", START .. EFFECTS .. [[
    local side = 4
    vp.args{ cells = { 2 * side, 8 }, tau = vp.linspace(0, 1, 3), t = sim:time() + 1 }
  ]] .. EFFECTS)
  T.equal(harmless(0, "late.lua", "bad", "--help"), "What it is for.\nA second line.\n\n" ..
    "Usage: viscopat late.lua [name=value ...]\n\nThe names, with their defaults:\n" ..
    "  cells=8,8\n  t=(computed by the script)\n  tau=0,0.5,1\n")
end)

T.test("names in a neighbouring file are found", function()
  T.write("settings.lua", "return require('viscopat').args{ seed = 7 }")
  T.write("main.lua", "--[[ A block.\nIts end. ]]\nlocal p = require 'settings'\n" .. RUN)
  T.contains(harmless(0, "main.lua", "--help"), "A block.\nIts end.\n\nUsage", "  seed=7\n")
end)

T.test("a script that cannot get to vp.args without results says so", function()
  for _, code in ipairs{ "while sim:run(1) ~= 'steady' do end", "if sim:time() > 1 then end" } do
    T.write("stuck.lua", START .. RUN .. code .. " vp.args{ a = 1 }")
    T.contains(harmless(0, "stuck.lua", "--help"), "cannot be listed without running")
  end
end)

T.test("a script's own answer to --help is shown", function()
  T.write("own.lua", "if arg[1] == '--help' then print('mine', 1) os.exit() end\n" .. RUN)
  T.equal(harmless(0, "own.lua", "--help"), "mine\t1\n")
end)

T.test("help for a script that is absent or broken is an error", function()
  T.contains(harmless(1, "absent.lua", "--help"), "No such file")
  T.contains(harmless(1, T.write("broken.lua", "x = = 1"), "--help"), "broken.lua:1:")
end)
