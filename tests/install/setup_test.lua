-- scripts/setup.sh, on pretended systems: its PATH holds only what a test puts there.
local T = require "harness"
local tree = require "tree"

local systems = 0

local function set_up(programs, group)
  systems = systems + 1
  local bin = "bin" .. systems
  tree.shell("mkdir %s && ln -s $(type -P cat env grep) %s", bin, bin)
  for name, body in pairs(programs) do
    tree.shell("chmod +x %s", T.quote(T.write(bin .. "/" .. name, "#!/bin/sh\n" .. body)))
  end
  return T.execute("env", "PATH=" .. T.path(bin), T.root .. "/scripts/setup.sh", group)
end

local function debian(user, missing, sudo)
  return {
    id = "echo " .. user,
    ["apt-get"] = 'echo apt-get "$@"',
    ["dpkg-query"] = ("case $4 in %s) echo unknown ok not-installed ;; " ..
      "*) echo install ok installed ;; esac"):format(missing),
    sudo = sudo and 'printf "sudo "; env "$@"' or nil,
  }
end

T.test("only what is missing and wanted is installed, and is named first", function()
  local status, output, errors = set_up(debian(0, "libhdf5-dev|octave|mypy"), "test")
  T.equal(status, 0)
  T.equal(errors, "Installing with apt-get: libhdf5-dev octave\n")
  assert(output:find("^apt%-get update.*\napt%-get install .*%d libhdf5%-dev octave\n$"), output)
end)

T.test("with nothing missing, nothing is run or said", function()
  T.equal(table.concat({ set_up(debian(1000, "mypy"), "run") }, "|"), "0||")
end)

T.test("a user goes through sudo, or is told what root must run", function()
  T.contains(select(2, set_up(debian(1000, "gcc", true), "run")), "sudo apt-get install")
  local status, output, errors = set_up(debian(1000, "gcc"), "run")
  T.equal(status, 1)
  T.equal(output, "")
  T.contains(errors, "apt-get install gcc")
end)

T.test("another system is told what is needed", function()
  local status, _, errors = set_up({}, "run")
  T.equal(status, 0)
  T.contains(errors, "Lua 5.4", "SUNDIALS", "KLU", "HDF5", "cminpack", "gnuplot")
end)

T.test("plain make installs nothing, and the README's two commands do", function()
  for target, installs in pairs{ all = false, check = false, demo = true, test = true } do
    local plan = tree.shell("make -n -C %s BUILD=$PWD/build PREFIXES= %s", T.quote(T.root), target)
    T.equal(plan:find("\n *scripts/setup.sh") ~= nil, installs, target)
  end
end)

T.test("make demo installs nothing if the prefixes give what is needed", function()
  tree.shell("mkdir -p tree/scripts && cp -r %s/{Makefile,src} tree && cp -r %s/scripts/build "
    .. "tree/scripts", T.quote(T.root), T.quote(T.root))
  tree.shell("chmod +x %s", T.quote(T.write("tree/scripts/setup.sh", "echo asked; exit 1")))
  local function demo(variables)
    return (tree.shell('make -s -C tree demo AGAIN=true PROGRAM="echo ran" '
      .. 'PREFIXES="${CONDA_PREFIX:-} $PWD" %s', variables))
  end
  assert(demo(""):find("^ran"))
  assert(demo("KLU_LIBS=-labsent"):find("^asked\nran"))
end)
