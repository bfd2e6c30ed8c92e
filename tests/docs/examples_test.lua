-- Runs every Lua example, in an empty folder, with the arguments of its "Quick look" comment if it
-- has one. The gallery has its own test, and the C examples are built in tests/install.
-- PAGES=word picks examples.
local T = require "harness"
local tree = require "tree"
local vp = require "viscopat"

for _, example in ipairs(tree.files("examples", "*.lua")) do
  if example:find(os.getenv("PAGES") or "", 1, true) and not example:find("/gallery/") then
    T.test(example, function()
      local arguments = tree.read(example):match("%-%- Quick look: viscopat %S+([^\n]*)") or ""
      local folder = example:gsub("%W", "_")
      local output = tree.shell("mkdir %s && cd %s && %s %s %s && ls", folder, folder,
        T.quote(T.program), T.quote(T.root .. "/" .. example), arguments)
      assert(output ~= "", "the example printed nothing and wrote no file")
    end)
  end
end

T.test("examples/python/drive.py finds the linear theory's rate, and the onset", function()
  local output = tree.shell("PATH=%s:$PATH /usr/bin/python3 -B %s/examples/python/drive.py",
    T.quote(T.program:match("^(.*)/")), T.quote(T.root))
  -- The matrix of the wave k = 1/2, at d = 20.
  local uu, uv, vu, vv = 0.8 - 0.25, 1, -1.8, -1 - 20 * 0.25
  local rate = (uu + vv) / 2 + math.sqrt((uu - vv)^2 / 4 + uv * vu)
  T.near(tonumber(output:match("rate (%d+%.%d+)")), rate, 1e-3)
  T.contains(output, "d = 5: the amplitude is 0.0000")
  local amplitude = vp.open("run.h5"):pattern{ field = "u" }.amplitude
  T.below(0.5, amplitude)
  T.contains(output, ("d = 20: the amplitude is %.4f"):format(amplitude))
end)
