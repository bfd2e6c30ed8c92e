-- Installs from a git clone, with clang, by make and by LuaRocks; then deletes the clone.
local T = require "harness"
local tree = require "tree"

tree.skip_if_sanitized("installing from a clone")
if tree.in_conda() then return print("skip clang and LuaRocks, which use Debian's libraries") end

local shell = tree.shell
local VERSION = require("viscopat.core.host").version
-- With the same flags and folder, LuaRocks finds most of its work done.
local ENVIRONMENT = "cd 'my clone' && export CC=clang CFLAGS=-O0 WERROR=-Werror &&"

T.write("first.lua", tree.first_script())

-- An unpacked archive is no repository, so one is made of it.
shell([[if [ -e %s/.git ]; then origin=%s; else
    make -C %s dist BUILD=$PWD && tar xf viscopat-*.tar.gz && origin=$(echo $PWD/viscopat-*/)
    git -C $origin init -q && git -C $origin add -A
    git -C $origin -c user.name=test -c user.email=test@localhost commit -qm Import
  fi; git clone -q "file://$origin" "my clone"]], T.quote(T.root), T.quote(T.root), T.quote(T.root))

T.test("a missing library is named, with its package", function()
  local output = shell("%s make BUILD=probe SUNDIALS_LIBS=-labsent 2>&1 || echo failed",
    ENVIRONMENT)
  T.contains(output, "SUNDIALS", "libsundials-dev", "failed")
  assert(not output:find("libhdf5%-dev") and not output:find("  CC  "), output)
end)

T.test("a library in another prefix is found", function()
  shell([[mkdir -p prefix/lib/pkgconfig
    ln -s $(cc -print-file-name=libcminpack.so) prefix/lib/libmoved.so
    printf 'Name: a\nDescription: a\nVersion: 1\nCflags: %s\nLibs: -lmoved\n' \
      "$(pkg-config --cflags cminpack)" >prefix/lib/pkgconfig/cminpack.pc]])
  shell("%s make BUILD=probe PREFIXES=../prefix probe/libraries-found", ENVIRONMENT)
  T.contains(shell("cat my?clone/probe/flags"), "-lmoved", "-rpath," .. T.path("prefix/lib"))
end)

T.test("clang builds the clone in parallel, with no warning", function()
  shell("%s make -j2 install BUILD=build/rock PREFIX=../installed", ENVIRONMENT)
  T.contains(shell("readelf -p .comment installed/bin/viscopat"), "clang")
end)

T.test("LuaRocks installs the module", function()
  shell("%s luarocks --lua-version 5.4 --tree ../rocks make", ENVIRONMENT)
  T.contains(shell("luarocks --lua-version 5.4 --tree rocks list --porcelain"),
    "viscopat\t" .. VERSION)
end)

shell("rm -rf 'my clone'")

T.test("each runs the README's first script", function()
  shell("installed/bin/viscopat first.lua")
  shell("eval $(luarocks --lua-version 5.4 --tree rocks path) && lua5.4 first.lua")
end)

T.test("the citation file parses, and has this version and the paper", function()
  T.equal(shell("/usr/bin/python3 -c %s", T.quote([[import yaml
cff = yaml.safe_load(open("installed/share/doc/viscopat/CITATION.cff"))
print(cff["version"], cff["preferred-citation"]["authors"][0]["family-names"])]])),
    VERSION .. " Villa\n")
end)
