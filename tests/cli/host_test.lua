local T = require "harness"
local host = require "viscopat.core.host"
local tree = require "tree"

T.test("the cores are those that the process may use", function()
  T.below(host.cores(), tonumber((tree.shell("env -u OMP_NUM_THREADS nproc"))) + 1)
  T.equal(tree.shell([[taskset -c $(taskset -cp $$ | grep -oE '[0-9]+$') %s -e %s]],
    T.quote(T.program), T.quote("print(require('viscopat.core.host').cores())")), "1\n")
end)

T.test("make_folder makes the folders above too, and names what is in the way", function()
  host.make_folder(T.path("a/b c//d/"))
  host.make_folder(T.path("a/b c"))
  T.write("a/b c/d/file", "")
  T.raises(function() host.make_folder(T.path("a/b c/d/file/e")) end, "d/file`: a file has that")
  T.raises(function() host.make_folder("") end, "not a folder's name")
  T.raises(function() host.make_folder(("x/"):rep(5000)) end, "not a folder's name")
end)
