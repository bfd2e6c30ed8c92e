local T = require "harness"
local tree = require "tree"

T.test("a program copied anywhere lists the gallery, and writes each model as it is", function()
  tree.shell("mkdir -p far/far/away && cp %s far/far/away", T.quote(T.program))
  local lines = tree.lines(tree.shell("far/far/away/viscopat new"))
  local scripts = tree.files("examples/gallery", "*.lua")
  T.equal(#lines, #scripts)
  local listed = {}
  for _, line in ipairs(lines) do listed[line:match("^%S+")] = line:match("^%S+ +(.+)") end
  for _, script in ipairs(scripts) do
    local name = script:match("([^/]+)%.lua$")
    T.equal(listed[name], tree.read(script):match("^%-%- ([^\n]+)"))
    T.contains(tree.shell("far/far/away/viscopat new %s", name), "viscopat " .. name .. ".lua")
    T.equal(T.read(name .. ".lua"), tree.read(script))
  end
end)

T.test("the paper's model ends with four peaks", function()
  T.contains(tree.shell("%s villa.lua", T.quote(T.program)), "peaks = 4,")
end)

T.test("nothing is overwritten, not even through a link", function()
  T.write("villa.lua", "mine")
  local status, _, errors = T.viscopat("new", "villa.lua")
  T.equal(status, 1)
  T.contains(errors, "villa.lua exists already")
  T.equal(T.read("villa.lua"), "mine")
  tree.shell("rm villa.lua && ln -s target villa.lua")
  T.equal(T.viscopat("new", "villa"), 1)
  T.equal(io.open("target"), nil)
end)

T.test("a file that cannot be written whole is not left behind", function()
  tree.shell("rm villa.lua")
  T.contains(tree.shell("(ulimit -f 1; %s new villa 2>&1 || echo $?) | cat", T.quote(T.program)),
    "cannot write villa.lua", "\n1\n")
  T.equal(io.open("villa.lua"), nil)
end)

T.test("an unknown name gets the nearest", function()
  local status, _, errors = T.viscopat("new", "vila")
  T.equal(status, 2)
  T.contains(errors, "did you mean `villa`")
  T.equal(T.viscopat("new", "villa", "more"), 2)
end)
