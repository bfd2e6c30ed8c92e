-- The program: does what the command line asks, and returns the exit status.
local check_capitals = require "viscopat.cli.capitals"
local failure = require "viscopat.cli.failure"
local host = require "viscopat.core.host"
local progress = require "viscopat.progress"
local source = require "viscopat.cli.source"
local usage = require "viscopat.cli.usage"
local with_hint = require "viscopat.cli.hints"

local FAILED, WRONG_USAGE = 1, 2

---What src/cli/main.c provides.
---@class Process
---@field program? string
---@field attempt fun(body: function, handler: function): any
---@field clear_signal fun()
---@field input_is_terminal fun(): boolean
---@field read_line fun(prompt: string, complete: fun(text: string): string[]): string?

---@param problem string
---@return integer status
local function wrong_usage(problem)
  progress.notice(problem .. "\nTry `viscopat --help`.")
  return WRONG_USAGE
end

---Under mpirun only the first rank returns; the others serve its sweeps.
local function join_ranks()
  if require("viscopat.core.mpi").launcher() then require("viscopat.sweep.ranks").join() end
end

---Lets a script require the files beside it, whichever folder it is run from.
---@param path string
local function search_beside(path)
  local folder = path:match("^(.*/)") or "./"
  if not folder:find("[;?]") then
    package.path = folder .. "?.lua;" .. folder .. "?/init.lua;" .. package.path
  end
end

---@param request Request
---@return function? chunk
---@return string? problem
local function compile(request)
  if request.code then
    host.script_text = request.code
    local chunk, problem = load(request.code, "=(command line)")
    return chunk, problem and with_hint(problem, request.code)
  end
  local path = request.script ~= "-" and request.script or nil
  local text, problem = source.read(path)
  if not text then return nil, problem end
  host.script, host.script_text = path, text
  if path then search_beside(path) end
  return source.compile(text, path)
end

---A value that the script never looked at has had no effect, which must not pass in silence.
---@param arguments string[]
local function check_arguments_read(arguments)
  local text = host.script_text
  if arguments[1] and not host.arguments_read and not text:find("%f[%w_]arg%f[^%w_]") and
    not text:find("=%s*{?%s*%.%.%.") then
    progress.notice(("`%s` had no effect: the script does not call vp.args")
      :format(table.concat(arguments, " ")))
  end
end

---An option that nothing can read, such as a mistyped --help, must not start the script.
---@param arguments string[]
---@return string? problem
local function stray_option(arguments)
  local text = host.script_text:gsub("require[%s(]*[\"']viscopat[\"']", "")
  for _, reader in ipairs{ "arg", "...", "require", "dofile", "load" } do
    if text:find(reader, 1, true) then return nil end
  end
  for _, word in ipairs(arguments) do
    if word:find("^%-%-?%a") then
      return ("the script reads no arguments, so it was not run with `%s`"):format(word)
    end
  end
end

---@param request Request
---@return integer status
local function run_script(request)
  local chunk, problem = compile(request)
  if not chunk then
    local mistake = request.script and not host.script and usage.not_a_script(request.script)
    if mistake and problem:find("^cannot open") then return wrong_usage(mistake) end
    progress.notice(problem)
    return FAILED
  end
  if request.help then return require("viscopat.cli.describe")(request.script) end
  problem = stray_option(request.arguments)
  if problem then return wrong_usage(problem) end
  check_capitals(host.script_text, function(name) return _G[name] end)
  if request.prompt then chunk = require("viscopat.cli.scope").keeping(chunk, host.script_text) end
  table.move(request.arguments, 1, #request.arguments, 1, arg)
  chunk(table.unpack(request.arguments))
  check_arguments_read(request.arguments)
  return 0
end

---@param request Request
---@return integer status
local function run(request)
  if request.help then return run_script(request) end
  join_ranks()
  if request.command then
    return require("viscopat.commands." .. request.command)(request.arguments) or 0
  end
  if request.code or request.prompt then _G.vp = require "viscopat" end
  return (request.code or request.script) and run_script(request) or 0
end

---@param words string[] with the program's own name at 0
---@param process Process
---@return integer status
return function(words, process)
  local request, problem = usage.read(words)
  if not request then return wrong_usage(problem) end
  if request.version or request.help and not request.script then
    io.stdout:write(request.help and usage.text or "viscopat " .. host.version .. "\n")
    return 0
  end
  host.program, host.resume = process.program, request.resume or false
  host.command = { words[0], table.unpack(request.repeatable) }
  _G.arg = { [-1] = words[0], [0] = request.script or words[0] }
  source.install()
  if host.is_terminal() then
    _G.print, _G.io.write = progress.yielding_to(print), progress.yielding_to(io.write)
  end
  local status = FAILED
  if not failure.guard(process, function() status = run(request) end) and host.wrong_usage then
    return WRONG_USAGE
  end
  if request.prompt and not request.help and status == 0 then
    return require("viscopat.cli.prompt")(process)
  end
  return status
end
