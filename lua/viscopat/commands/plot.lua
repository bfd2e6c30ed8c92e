-- viscopat plot FILE [PICTURE]: a run's last frame or its movie, or a sweep's results.
local sweep_info = require "viscopat.sweep.info"
local sweep_panels = require("viscopat.plot.sweep").of_file
local vp = require "viscopat"

local USAGE = "usage: viscopat plot FILE [PICTURE]\n"
  .. "PICTURE ends in .png, .svg or .pdf, or in .gif or .mp4 for a run's movie.\n"
local DRAW = { png = "fields", svg = "fields", pdf = "fields", gif = "movie", mp4 = "movie" }

---@param words string[]
---@return integer status
return function(words)
  local file = words[1] or ""
  local picture = words[2] or file:gsub("%.[^./]*$", "") .. ".png"
  local draw = DRAW[picture:lower():match("%.(%w+)$")]
  if file == "" or #words > 2 or file:find("^%-") or picture:find("^%-") or not draw then
    io.stderr:write(USAGE)
    return 2
  end
  local is_sweep = sweep_info.is_sweep(file)
  local what = is_sweep and sweep_panels(file) or vp.open(file)
  if not vp.plot[is_sweep and "panels" or draw](what, picture) then return 1 end
  print(picture)
  return 0
end
