-- Libraries other than the expected ones: another Lua, and a BLAS with threads.
local T = require "harness"
local tree = require "tree"

tree.skip_if_sanitized("other libraries")

T.test("the header of another Lua is refused before anything is compiled", function()
  tree.shell("mkdir other")
  T.write("other/lauxlib.h", [[
    #define LUA_VERSION_NUM 505
    #define LUA_VERSION "Lua 5.5"
    void *luaL_newstate(void);
    double lua_version(void *);]])
  local output = tree.shell("! make -C %s BUILD=$PWD/build LUA_CFLAGS=-I$PWD/other program 2>&1",
    T.quote(T.root))
  T.contains(output, "Cannot build with Lua 5.4", "lua.h is that of Lua 5.5")
  assert(not output:find("  CC  "), output)
end)

T.test("a prefix's Lua is taken if it is 5.4, and passed over if it is not", function()
  tree.shell("mkdir -p prefix/lib/pkgconfig")
  for version, taken in pairs{ ["5.4.8"] = true, ["5.5.0"] = false, ["5.3.6"] = false } do
    T.write("prefix/lib/pkgconfig/lua.pc",
      ("Name: Lua\nDescription: Lua\nVersion: %s\nCflags: -I/its\nLibs: -lits\n"):format(version))
    local flags = tree.shell("make -s -C %s BUILD=$PWD/build PREFIXES=$PWD/prefix $PWD/build/flags"
      .. " && cat build/flags", T.quote(T.root))
    T.equal(flags:find("-lits", 1, true) ~= nil, taken, version)
    T.equal(flags:find("-isystem /its", 1, true) ~= nil, taken, version)
  end
end)

T.test("compiled functions of another format are refused, not misread", function()
  for _, position in ipairs{ 5, 6, 13, 15 } do
    local status, _, errors = T.viscopat("-e", ([[local dump = string.dump
      function string.dump(f) return dump(f):sub(1, %d - 1) .. "U" .. dump(f):sub(%d + 1) end
      vp.model{ law = vp.maxwell{}, traction = function(n) return n end }]])
      :format(position, position))
    T.equal(status, 1)
    T.contains(errors, "standard Lua 5.4")
  end
end)

T.test("loading leaves the program all its processors", function()
  local allowed = "grep Cpus_allowed: /proc/self/status"
  T.equal(tree.shell("taskset -c 0-1023 %s -e %s", T.quote(T.program),
    T.quote(("os.execute(%q)"):format(allowed))), (tree.shell("taskset -c 0-1023 " .. allowed)))
end)

local openblas = (os.getenv("CONDA_PREFIX") or "") .. "/lib/libopenblas.so.0"
if T.execute("test", "-f", openblas) ~= 0 then return print("skip OpenBLAS: not installed") end

T.test("OpenBLAS has no threads in the program, or in a sweep's worker", function()
  T.write("threads.lua", [[local vp = require "viscopat"
    local function threads()
      return io.open("/proc/self/status"):read("a"):match("Threads:%s*(%d+)")
    end
    print(threads(), vp.sweep{ over = { i = { 1 } }, run = function()
      return { threads = threads() }
    end }[1].value.threads)]])
  T.equal(tree.shell("LD_PRELOAD=%s OPENBLAS_NUM_THREADS=2 %s threads.lua", T.quote(openblas),
    T.quote(T.program)), "1\t1\n")
end)
