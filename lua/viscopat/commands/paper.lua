-- viscopat paper [DIR] [--quick]: runs the scripts in scripts/paper, and writes their report.
local files = require "viscopat.core.files"
local host = require "viscopat.core.host"

local USAGE = "usage: viscopat paper [DIR] [--quick]\n"

---A file of scripts/paper, which the program carries.
---@param name string
---@return string? text
local function read(name)
  return files.texts["scripts/paper/" .. name]
end

---Finds the paper's modules for `require`.
---@param module string
---@return function? loader
local function search(module)
  local name = module:gsub("%.", "/") .. ".lua"
  return name:find("^lib/") and read(name) and assert(load(read(name), "@scripts/paper/" .. name))
end

---@param words string[]
---@return integer status
return function(words)
  local dirs, quick = {}, false
  for _, word in ipairs(words) do
    if word == "--quick" then quick = true else dirs[#dirs + 1] = word end
  end
  local dir = dirs[1] or "paper"
  if #dirs > 1 or dir == "" or dir:find("^%-") then
    io.stderr:write(USAGE)
    return 2
  end
  host.make_folder(dir)
  table.insert(package.searchers, 2, search)
  return require("lib.pipeline")(read, { dir = dir, quick = quick }) and 0 or 1
end
