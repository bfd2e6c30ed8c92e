-- Builds from the source archive, installs, packages, deletes the sources, moves what was
-- installed, and then uses it.
local T = require "harness"
local tree = require "tree"

tree.skip_if_sanitized("installing from the archive")

local shell = tree.shell
local VERSION = require("viscopat.core.host").version
local SOURCE = "viscopat-" .. VERSION
-- Light optimisation keeps the build short.
local MAKE = ("make -C %s -j2 CFLAGS=-O1"):format(SOURCE)
local HOME = T.path("moved")
local USE = ("export PATH=%s/bin:$PATH PKG_CONFIG_PATH=%s/lib/pkgconfig LD_LIBRARY_PATH=%s/lib;")
  :gsub("%%s", function() return T.quote(HOME) end)

local function use(format, ...)
  return (shell("%s", USE .. format:format(...)))
end

T.write("first.lua", tree.first_script())

T.test("the archive builds, and installs under DESTDIR and PREFIX", function()
  shell("make -C %s dist BUILD=$PWD && tar xf %s.tar.gz", T.quote(T.root), SOURCE)
  shell("%s install DESTDIR=$PWD/stage PREFIX='/opt/my tools'", MAKE)
  T.equal(shell("find stage -maxdepth 2 -mindepth 2"), "stage/opt/my tools\n")
end)

T.test("a second make does nothing", function()
  assert(not shell(MAKE):find("CC  "))
end)

T.test("uninstall removes every file of ours, and no other", function()
  shell("%s install PREFIX=$PWD/other && touch other/bin/mine other/share/viscopat/mine", MAKE)
  shell("%s uninstall PREFIX=$PWD/other", MAKE)
  T.equal(shell("find other ! -type d | sort"), "other/bin/mine\nother/share/viscopat/mine\n")
end)

-- A Debian package can depend only on Debian's libraries.
local debian_test = tree.in_conda() and function(name) print("skip " .. name) end or T.test

debian_test("the Debian package's dependencies hold, and it installs and runs", function()
  shell("%s deb && cp %s/build/*.deb package.deb", MAKE, SOURCE)
  local depends = shell("dpkg-deb --field package.deb Depends")
  T.contains(depends, "libsundials-ida", "libklu", "libhdf5", "liblua5.4", "libcminpack", "gnuplot")
  shell("dpkg-checkbuilddeps -I -d %s /dev/stdin <<<'Source: viscopat'", T.quote(depends))
  shell("mkdir -p root/var/lib/dpkg && PATH=$PATH:/usr/sbin:/sbin dpkg --root=$PWD/root " ..
    "--log=/dev/null --force-depends --force-not-root --install package.deb")
end)

shell("rm -r %s && mv 'stage/opt/my tools' moved", SOURCE)

debian_test("the package's program and module run the README's first script", function()
  shell("root/usr/bin/viscopat first.lua")
  shell([[LUA_CPATH="$(echo root/usr/lib/*/lua/5.4)/?.so" lua5.4 first.lua]])
  shell("test -f root/usr/share/viscopat/examples/demo.lua")
end)

T.test("the moved program runs the README's first script, and the paper", function()
  shell("mkdir elsewhere && cd elsewhere && ln -s ../moved/bin/viscopat link")
  shell("cd elsewhere && env -i ./link ../first.lua && ./link paper figures --quick")
  shell("test -s elsewhere/figures/index.html")
end)

T.test("stock Lua loads the module, and gets the program's numbers", function()
  T.write("numbers.lua", [[local vp = require "viscopat"
    local sim = vp.simulation{ model = vp.model{ law = vp.maxwell{} }, grid = { cells = 32 },
      initial = { n = vp.noise{ mean = 1, sd = 0.01, seed = 1 } } }
    sim:run(vp.args{ t = 1 }.t)
    print(sim:time(), ("%a"):format(sim:field("n"):max()), vp.sweep{ over = { x = { 1, 2 } },
      run = function(p) return { y = 2 * p.x } end }[2].value.y)]])
  local lua = tree.in_conda() and "lua" or "lua5.4"
  T.equal(shell("LUA_CPATH='moved/lib/lua/5.4/?.so' %s numbers.lua t=5", lua),
    (shell("moved/bin/viscopat numbers.lua t=5")))
end)

local function growth_rate(law, k)
  local vp = require "viscopat"
  return ("%.6f"):format(vp.model{ law = vp[law]{} }:growth_rate(k))
end

T.test("the C host links to the shared or the static library, and to no Lua", function()
  local source = "moved/share/viscopat/examples/host.c"
  use("cc -Wall -Werror %s $(pkg-config --cflags --libs viscopat) -lm -o shared", source)
  use("cc %s $(pkg-config --cflags --libs --static viscopat | sed 's/-lviscopat/-l:libviscopat.a/')"
    .. " -o static", source)
  T.contains(use("pkg-config --libs --static viscopat"), "-llapack", "-lblas")
  local libraries = use("ldd shared")
  T.contains(libraries, "libviscopat.so.1 => " .. HOME)
  assert(not libraries:find("liblua") and not use("ldd static"):find("libviscopat"))
  for _, program in ipairs{ "shared", "static" } do
    T.equal(use("./%s 2>&1", program), "mode 2 grows fastest, at the rate " ..
      growth_rate("maxwell", 4 * math.pi) .. "\n4 peaks at t = 1000\n")
  end
  T.equal(#require("viscopat").open(T.path("host.h5")):times(), 21)
end)

T.test("the Lua host takes a script's model and simulation back", function()
  use("cc -Wall -Werror moved/share/viscopat/examples/lua_host.c " ..
    "$(pkg-config --cflags --libs viscopat-lua) -o lua_host")
  T.contains(use("./lua_host moved/share/viscopat/examples/lua_host_input.lua"),
    "k = 25 is " .. growth_rate("jeffrey", 25), "64 cells have reached t = 10\n")
  T.write("wrong.lua", "return require('viscopat').maxwell{}")
  T.contains(use("./lua_host wrong.lua 2>&1 || true"), "must return models or simulations")
end)

T.test("the header serves C++ and C99", function()
  T.write("use.c", [[#include <viscopat.h>
    #include <stdio.h>
    int main(void) { return puts(vp_version()) < 0; }]])
  for _, compiler in ipairs{ "c++ -x c++ -std=c++11", "cc -std=c99" } do
    T.equal(use("%s -Wall -Wextra -pedantic -Werror use.c $(pkg-config --cflags --libs viscopat)" ..
      " -o use && ./use", compiler), VERSION .. "\n")
  end
  T.equal(use("pkg-config --modversion viscopat"), VERSION .. "\n")
end)

T.test("the libraries export the header's names and no others", function()
  local core, all = {}, {}
  for name in tree.read("src/viscopat.h"):gmatch("\nVP_API [^(]-([%w_]+)%(") do
    all[#all + 1] = name
    if not name:find("lua") then core[#core + 1] = name end
  end
  for library, names in pairs{ libviscopat = core, ["libviscopat-lua"] = all } do
    table.sort(names)
    for _, file in ipairs{ "-D moved/lib/%s.so", "-g moved/lib/%s.a" } do
      T.equal(shell("nm --defined-only %s | awk 'NF == 3 { print $3 }' | LC_ALL=C sort",
        file:format(library)), table.concat(names, "\n") .. "\n", file)
    end
  end
end)

T.test("the library calls nothing that prints, exits or handles signals", function()
  local used = shell("nm -D --undefined-only moved/lib/libviscopat.so")
  T.contains(used, " IDACreate")
  for name in ([[printf __printf_chk puts putchar perror stdout stderr exit _exit abort
    __assert_fail signal sigaction]]):gmatch("%S+") do
    assert(not used:find(" " .. name .. "[@\n]"), name)
  end
end)

T.test("the man page is clean, and has every word of the usage", function()
  local page, warnings = shell("MANWIDTH=200 LC_ALL=C man --warnings -M moved/share/man viscopat")
  T.equal(warnings, "")
  local usage = shell("moved/bin/viscopat --help")
  for word in usage:gmatch("\n  viscopat (%S+)") do T.contains(page, word) end
  for option in usage:gmatch("%-%-%a+") do T.contains(page, option) end
end)

T.test("bash completes commands, files and a script's names", function()
  T.write("with args.lua", 'local p = vp.args{ tau = 1, -- x = 1\n cells = { 1, 2 }, t = "a=b" }')
  local function complete(words)
    return (shell("source moved/share/bash-completion/completions/viscopat\n" ..
      "COMP_WORDS=(viscopat %s); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))\n" ..
      "set +e; _viscopat; echo ${COMPREPLY[*]}", words))
  end
  T.equal(complete("--re"), "--resume\n")
  T.equal(complete("--resume fir"), "first.lua\n")
  T.equal(complete("info host.h"), "host.h5\n")
  T.equal(complete("'with args.lua' ''"), "tau= cells= t=\n")
end)
