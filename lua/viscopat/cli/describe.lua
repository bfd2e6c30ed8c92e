-- viscopat SCRIPT --help: the script's opening comment, and the names that it takes.
--
-- The defaults in vp.args are Lua expressions, so the script is rehearsed up to that call. It is
-- given only functions that compute. Every other name is a stand-in that accepts any call and does
-- nothing, so that whatever the module gains later cannot run here either.
local host = require "viscopat.core.host"
local source = require "viscopat.cli.source"
local vp = require "viscopat"

-- A loop that waits for a stand-in to change would never end.
local MOST_INSTRUCTIONS = 2000000

local COMPUTING = [[_VERSION assert error getmetatable ipairs math next pairs pcall rawequal rawget
  rawlen rawset select setmetatable string table tonumber tostring type utf8 xpcall]]

local stand_in = {}

---@return table
local function absorb() return stand_in end

setmetatable(stand_in, { __index = absorb, __call = absorb, __newindex = absorb, __close = absorb,
  __concat = absorb, __add = absorb, __sub = absorb, __mul = absorb, __div = absorb, __pow = absorb,
  __unm = absorb, __idiv = absorb, __mod = absorb })

---@param real table
---@return table library these names, and a stand-in for every other
local function only(real)
  return setmetatable(real, { __index = absorb })
end

---@param value any
---@return boolean
local function is_computed(value)
  if type(value) ~= "table" or value == stand_in then return value == stand_in end
  for _, item in pairs(value) do
    if item == stand_in then return true end
  end
  return false
end

---Has vp.args list the names, which ends the process.
---@param defaults table
local function list_names(defaults)
  local shown = {}
  for name, value in pairs(defaults) do
    shown[name] = is_computed(value) and "(computed by the script)" or value
  end
  _G.arg = { [0] = arg[0], "--help" }
  vp.args(shown)
end

---The globals of a rehearsal.
---@param printed string[] receives what the script prints
---@param exit fun() stands for os.exit
---@return table
local function stage(printed, exit)
  local globals = { arg = { [-1] = arg[-1], [0] = arg[0], "--help" } }
  for name in COMPUTING:gmatch("%S+") do globals[name] = _G[name] end

  ---@param ... any
  local function write(...)
    for _, part in ipairs{ ... } do printed[#printed + 1] = tostring(part) end
  end

  ---@param ... any
  function globals.print(...)
    for i = 1, select("#", ...) do write(i > 1 and "\t" or "", tostring((select(i, ...)))) end
    write("\n")
  end

  local stream = only{ write = function(_, ...) write(...) end }
  local modules = { viscopat = only{ args = list_names, array = vp.array, linspace = vp.linspace,
    logspace = vp.logspace } }

  ---@param path? string
  ---@return any ...
  function globals.dofile(path)
    local chunk = type(path) == "string" and loadfile(path, "t", globals)
    return (chunk or absorb)()
  end

  ---@param name string
  ---@return any
  function globals.require(name)
    modules[name] = modules[name] or globals.dofile(package.searchpath(name, package.path)) or true
    return modules[name]
  end

  globals.io = only{ write = write, stdout = stream, stderr = stream }
  globals.os = only{ getenv = os.getenv, time = os.time, date = os.date, clock = os.clock,
    exit = exit }
  globals._G, globals.vp = globals, modules.viscopat
  return setmetatable(globals, { __index = function(_, name) return _G[name] and stand_in end })
end

---@param script string its name on the command line
---@return integer status
return function(script)
  local text, printed = host.script_text, {}
  local heading = table.concat(source.heading(text), "\n")
  if heading:find("%S") then io.stdout:write(heading, "\n\n") end

  ---Ends a rehearsal that did not reach vp.args.
  ---@param exited? boolean whether the script ended itself, as one that answers --help does
  local function conclude(exited)
    debug.sethook()
    if exited and printed[1] and text:find("-help", 1, true) then
      io.stdout:write(table.concat(printed))
    elseif text:find("%.args%f[^%w_]") then
      print(("Usage: viscopat %s [name=value ...]\n\nIts names cannot be listed without running "
        .. "it. Look for vp.args in the script."):format(script))
    else
      print(("Usage: viscopat %s\n\nThe script does not call vp.args, so it has no names to list.")
        :format(script))
    end
    os.exit(0)
  end

  local chunk = source.compile(text, host.script, stage(printed, function() conclude(true) end))
  debug.sethook(function() conclude() end, "", MOST_INSTRUCTIONS)
  conclude(pcall(chunk, "--help"))
  return 0
end
