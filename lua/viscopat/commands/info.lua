-- viscopat info FILE: what was run, how far it got, and how to run it again.
local branch_file = require "viscopat.branch.file"
local check = require "viscopat.check"
local grid = require "viscopat.simulation.grid"
local model_core = require "viscopat.core.model"
local open = require("viscopat.saved").open
local origin = require "viscopat.saved.origin"
local readers = require "viscopat.saved.readers"
local show = require("viscopat.simulation.summary").show
local store = require "viscopat.core.store"
local sweep = require "viscopat.sweep.info"

local USAGE = "usage: viscopat info [--script] FILE\n"

local REASONS = {
  steady = "at a steady state", stopped = "stopped by output.call", wall = "at its wall time",
  signal = "by a signal",
}

---"a = 1, b = 2"
---@param info table
---@param keys string[]
---@param prefix? string of the attributes' names
---@return string
local function assignments(info, keys, prefix)
  local parts = {}
  for _, key in ipairs(keys) do
    local value = info[(prefix or "") .. key]
    parts[#parts + 1] = value and ("%s = %s"):format(key, show(value))
  end
  return table.concat(parts, ", ")
end

---Prints a line, unless there is nothing to say. A file's text cannot drive the terminal.
---@param label string
---@param text any
local function line(label, text)
  if text and text ~= "" then print(("%-11s %s"):format(label, show(text):gsub("%c", " "))) end
end

---@param saved viscopat.Run|viscopat.Branch
---@param info table
---@param attributes table
local function print_model(saved, info, attributes)
  if attributes["model/kind"] == "tissue" then
    local label = "tissue"
    for text in tostring(saved:model()):gmatch("\n *([^\n]+)") do
      line(label, text)
      label = ""
    end
    return
  end
  local parameters = {}
  for i, parameter in ipairs(model_core.parameters) do parameters[i] = parameter.name end
  line("law", info.law)
  line(info.law and "" or "law", assignments(info, { "a", "b", "c" }, "law_"))
  line("parameters", assignments(info, parameters))
  for _, term in ipairs(model_core.terms) do line("term", assignments(info, { term })) end
end

---@param info table
local function print_problem(info)
  local lengths = {}
  for axis, length in ipairs(info.length) do lengths[axis] = show(length) end
  local kinds = table.concat(info.boundary, " x "):gsub("edges x edges", "edges")
  line("grid", ("%s, %s %s, %s"):format(grid.describe(info),
    info.geometry == "flat" and "length" or "radius", table.concat(lengths, " x "),
    (kinds:gsub("edges", "edges as below"))))
  for _, side in ipairs(table.concat(info.boundary):find("edges") and info.edges or {}) do
    local key = "edge_" .. side
    local parts = { info[key], assignments(info, { "load", "displacement" }, key .. "_"),
      assignments(info, info.fields, key .. "_value_") }
    line(side, (table.concat(parts, ", "):gsub(", , ", ", "):gsub(", $", "")))
  end
  line("initial", assignments(info, info.fields, "initial_"))
  line("continues", info.continues)
  line("method", assignments(info, { "scheme", "order", "linear", "rtol", "atol" }))
end

---@param info table
---@return string
local function status_of(info)
  if info.status == "killed" then return "cut off: killed, or unable to write" end
  local reason = info.status == "failed" and info.reason or REASONS[info.reason]
  return show(info.status) .. (reason and ", " .. show(reason) or "")
end

---@param info table
---@return string?
local function verdict_of(info)
  if info.resolved == nil then return nil end
  local since, error = info.unresolved_since, info.grid_error ~= 0 and info.grid_error
  return (info.resolved and "yes" or "no")
    .. (type(since) == "number" and (", from t = %.3g on"):format(since) or "")
    .. (type(error) == "number" and (", with an error of about %.2g%%"):format(100 * error) or "")
end

---@param saved viscopat.Run
---@param info table
local function print_progress(saved, info)
  local reached = readers[saved]:read("checkpoint/time", 0, 1, 1, 0)[1]
  line("status", status_of(info))
  line("reached", ("t = %.10g%s"):format(reached,
    type(info.t_end) == "number" and (" of %.10g"):format(info.t_end) or ""))
  line("frames", info.frames == 0 and "none"
    or ("%d, from t = %.10g to %.10g"):format(info.frames, saved:time(1), saved:time()))
  line("fields", table.concat(saved:names(), ", "))
  line("resolved", verdict_of(info))
  if type(info.least_strain) == "number" and type(info.greatest_strain) == "number" then
    line("strain", ("from %.3g to %.3g"):format(info.least_strain, info.greatest_strain))
  end
end

---@param info table
local function print_commands(info)
  if type(info.command) ~= "string" then return end
  line("run again", info.command)
  if info.status ~= "finished" and info.status ~= "running" then
    line("carry on", origin.resuming(info.command))
  end
  line("script", info.script and "viscopat info --script " .. origin.quote(info.file))
end

---@param branch viscopat.Branch
---@param path string
local function describe_branch(branch, path)
  local reader = store.open(path)
  local attributes = reader:attributes()
  reader:close()
  local info = branch_file.info(attributes)
  line("file", ("%s, a branch by viscopat %s (format %s)"):format(path, show(info.viscopat_version),
    show(attributes.format_version)))
  print_model(branch, info, attributes)
  info.linear, info.rtol, info.atol = nil, nil, nil
  print_problem(info)
  local label = "branch"
  for text in tostring(branch):gsub("^branch ", ""):gmatch("[^\n]+") do
    line(label, text)
    label = ""
  end
  line("run again", info.command)
  line("script", info.script and "viscopat info --script " .. origin.quote(path))
end

---@param path string
local function describe(path)
  if sweep.is_sweep(path) then return print((sweep.describe(path):gsub("\n$", ""))) end
  local saved <close> = open(path)
  if check.kind(saved) == "branch" then return describe_branch(saved, path) end
  local info = saved:info()
  line("file", ("%s, a run by viscopat %s (format %s)"):format(path, show(info.viscopat_version),
    show(info.format_version)))
  print_model(saved, info, readers[saved]:attributes())
  print_problem(info)
  print_progress(saved, info)
  print_commands(info)
end

---@param path string
local function print_script(path)
  local script
  if sweep.is_sweep(path) then
    script = sweep.script(path)
  else
    script = store.open(path):attributes().script
  end
  if type(script) ~= "string" then check.fail("%s holds no script", path) end
  io.stdout:write(script)
end

---@param words string[]
---@return integer status
return function(words)
  local action, paths = describe, {}
  for _, word in ipairs(words) do
    if word == "--help" or word == "-h" then
      io.stdout:write(USAGE)
      return 0
    end
    if word == "--script" then action = print_script else paths[#paths + 1] = word end
  end
  if #paths ~= 1 or paths[1]:find("^%-") then
    io.stderr:write(USAGE)
    return 2
  end
  action(paths[1])
  return 0
end
