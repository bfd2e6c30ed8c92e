-- viscopat plot FILE [PICTURE] [name=value ...]: draws a run, a branch, or a sweep's results.
local check = require "viscopat.check"
local sweep_info = require "viscopat.sweep.info"
local sweep_panels = require("viscopat.plot.sweep").of_file
local vp = require "viscopat"

local USAGE = [[
usage: viscopat plot FILE [PICTURE] [name=value ...]
PICTURE ends in .png, .svg or .pdf, or in .gif or .mp4 for a run's movie. For a run:
  fields=n,stress     these fields
  time=5              the frame nearest to this time; times=0,5,10 draws several
  deformed=true       the tissue where it has moved to; a number magnifies the displacement
  arrows=velocity     or displacement
  round=false         a disc or a sphere as curves along its radius
  units.x=mm          the unit of x, t, stress, force or a field
  ranges.n=0,2        the scale of a field
  kymograph=n         this field over x and time, instead
  edge=right          this edge's displacement and force in time, instead
For a branch:
  measure=max         or min or growth_rate, in place of the amplitude
  onset=true          adds the amplitude equation's parabola
]]
local DRAW = { png = "fields", svg = "fields", pdf = "fields", gif = "movie", mp4 = "movie" }
local LISTS = { fields = true, times = true, edge = true, size = true, xrange = true, yrange = true,
  zrange = true }
local TEXTS = { title = true, data = true, xlabel = true, ylabel = true, zlabel = true }
local INSTEAD = { kymograph = "name", edge = "side" }
local FLAGS = { ["true"] = true, ["false"] = false }

---@param word string
---@return string|number|boolean
local function value_of(word)
  if FLAGS[word] ~= nil then return FLAGS[word] end
  return tonumber(word) or word
end

---@param word string items between commas
---@return (string|number)[]
local function list_of(word)
  local list = {}
  for item in word:gmatch("[^,]+") do list[#list + 1] = tonumber(item) or item end
  return list
end

---@param words string[] each name=value
---@return table? options nil if a word has another form
local function read_options(words)
  local options = {}
  for _, word in ipairs(words) do
    local key, value = word:match("^([%a][%w_.]*)=(.*)$")
    if not key then return nil end
    local group, field = key:match("^(%a+)%.(.+)$")
    if group == "units" or group == "captions" or group == "ranges" then
      options[group] = type(options[group]) == "table" and options[group] or {}
      options[group][field] = group == "ranges" and list_of(value) or value
    elseif LISTS[key] then
      options[key] = list_of(value)
    else
      options[key] = TEXTS[key] and value or value_of(value)
    end
  end
  return options
end

---@param word? string
---@return string? draw the function for a picture of this name
local function drawer(word)
  return word and DRAW[word:lower():match("%.(%w+)$")]
end

---@param words string[]
---@return integer status
return function(words)
  local file, named = words[1] or "", drawer(words[2])
  if file == "--help" then
    io.stdout:write(USAGE)
    return 0
  end
  local picture = named and words[2] or file:gsub("%.[^./]*$", "") .. ".png"
  local draw, options = drawer(picture), read_options{ table.unpack(words, named and 3 or 2) }
  if file == "" or file:find("^%-") or picture:find("^%-") or not options then
    io.stderr:write(USAGE)
    return 2
  end
  for _, kind in ipairs(check.keys(INSTEAD)) do
    if options[kind] then draw, options[INSTEAD[kind]], options[kind] = kind, options[kind], nil end
  end
  local is_sweep = sweep_info.is_sweep(file)
  local what = is_sweep and sweep_panels(file) or vp.open(file)
  if check.kind(what) == "branch" then draw = "branch" end
  if not vp.plot[is_sweep and "panels" or draw](what, picture, options) then return 1 end
  print(picture)
  return 0
end
