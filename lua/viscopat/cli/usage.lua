-- The words of the command line, and what they ask for.
local check = require "viscopat.check"

local usage = {}

usage.text = [[
Usage:
  viscopat SCRIPT [name=value ...]  run a Lua script, which reads the values with vp.args
  viscopat --resume SCRIPT ...      carry on the runs and sweeps that the script had begun
  viscopat -e CODE [name=value ...] run a line of Lua, in which `vp` is the module
  viscopat -i [SCRIPT ...]          give a prompt, after the script if there is one
  viscopat new [NAME]               list the gallery's models, or write NAME.lua to start from
  viscopat info FILE                tell what was run, how far it got and how to run it again
  viscopat plot FILE [PICTURE]      draw a saved run; plot --help lists options
  viscopat paper [DIR] [--quick]    compute the paper's figures, tables and movies
  viscopat --help | --version

Write a tissue, ask whether it forms a pattern, simulate it, and know the error.
To begin, take a model from `viscopat new`.

A SCRIPT of - is read from standard input. `viscopat SCRIPT --help` describes a script and
lists its names, without simulating or writing anything.

Exit status: 0; 1 for a failed script or run; 2 for wrong usage; 128 + the signal if stopped.
]]

local COMMANDS = { new = true, info = true, plot = true, paper = true }
local FLAGS = {
  ["--help"] = "help", ["-h"] = "help", ["-help"] = "help", ["-?"] = "help",
  ["--version"] = "version", ["-v"] = "version", ["-i"] = "prompt",
}

---@class Request
---@field help? boolean
---@field version? boolean
---@field resume? boolean
---@field prompt? boolean
---@field code? string
---@field script? string
---@field command? string
---@field arguments string[] the words for the script, the code or the command
---@field repeatable string[] all the words but --resume

---Reads the options, which come before the script.
---@param words string[]
---@param request Request
---@return integer? first the index of the first word that is not an option
---@return string? problem
local function read_options(words, request)
  local at = 1
  while words[at] and words[at]:find("^%-.") do
    local word = words[at]
    if word == "--" then return at + 1 end
    if word == "-e" then
      at = at + 1
      if not words[at] then return nil, "-e needs a line of Lua after it" end
      request.code = (request.code and request.code .. "\n" or "") .. words[at]
    elseif FLAGS[word] then
      request[FLAGS[word]] = true
    else
      return nil, ("unknown option `%s`%s"):format(word,
        check.suggestion(word, { "--help", "--version", "--resume" }))
    end
    at = at + 1
  end
  return at
end

---@param request Request
---@return string? problem
local function contradiction(request)
  if request.help or request.version then return nil end
  if request.command and request.prompt then return "-i does not go with " .. request.command end
  if request.resume and not (request.script or request.code) then
    return "--resume needs the script that began the runs"
  end
  if not (request.script or request.code or request.command or request.prompt) then
    return "name a script to run"
  end
end

---@param words string[]
---@return Request? request
---@return string? problem
function usage.read(words)
  local request = { repeatable = {} }
  -- Taken anywhere: a script that ignored it would start its runs afresh.
  for i, word in ipairs(words) do
    if word == "--resume" and words[i - 1] ~= "-e" then
      request.resume = true
    else
      table.insert(request.repeatable, word)
    end
  end
  words = request.repeatable
  local at, problem = read_options(words, request)
  if not at then return nil, problem end
  local first = words[at]
  if first and not (request.code and first:find("=")) then
    if request.code then return nil, ("after -e CODE, `%s` is not name=value"):format(first) end
    request[COMMANDS[first] and "command" or "script"] = first
    at = at + 1
  end
  request.arguments = table.move(words, at, #words, 1, {})
  for _, word in ipairs(request.arguments) do
    if FLAGS[word] == "help" then request.help = true end
  end
  problem = contradiction(request)
  return not problem and request or nil, problem
end

---What a word that names no file may have been meant as.
---@param word string
---@return string? problem nil if it does look like a script's name
function usage.not_a_script(word)
  if word:find("^[%w_]+=") then return ("the script's name must come before `%s`"):format(word) end
  if word:find("^%a+$") then
    return ("`%s` is neither a command nor a file%s"):format(word,
      check.suggestion(word, check.keys(COMMANDS)))
  end
end

return usage
