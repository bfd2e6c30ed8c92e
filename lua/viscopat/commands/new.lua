-- viscopat new [NAME]: lists the models of the gallery, or writes one as a script to start from.
local check = require "viscopat.check"
local files = require "viscopat.core.files"
local progress = require "viscopat.progress"
local source = require "viscopat.cli.source"

local USAGE = "usage: viscopat new [NAME]\n"

---@return table<string, string> scripts by name
local function gallery()
  local scripts = {}
  for path, text in pairs(files.texts) do
    local name = path:match("^examples/gallery/([^/]+)%.lua$")
    if name then scripts[name] = text end
  end
  return scripts
end

---@param scripts table<string, string>
local function list(scripts)
  local names, width = check.keys(scripts), 0
  for _, name in ipairs(names) do width = math.max(width, #name) end
  for _, name in ipairs(names) do
    print(name .. (" "):rep(width - #name + 2) .. (source.heading(scripts[name])[1] or ""))
  end
end

---@param words string[]
---@return integer status
return function(words)
  local scripts, name = gallery(), words[1] and words[1]:gsub("%.lua$", "")
  if #words > 1 then
    io.stderr:write(USAGE)
    return 2
  elseif not name then
    list(scripts)
    return 0
  elseif not scripts[name] then
    progress.notice(("the gallery has no model `%s`%s; `viscopat new` lists them")
      :format(name, check.suggestion(name, check.keys(scripts))))
    return 2
  end
  local file = name .. ".lua"
  local written, problem, taken = files.create(file, scripts[name])
  if not written then
    progress.notice(taken and file .. " exists already, and was left as it is; rename it, or " ..
      "work in another folder" or "cannot write " .. problem)
    return 1
  end
  print(("Wrote %s. Run it with: viscopat %s"):format(file, file))
  return 0
end
