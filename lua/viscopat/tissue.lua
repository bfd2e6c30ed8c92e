-- vp.tissue: any fields, with any terms.
local build = require "viscopat.tissue.build"
local check = require "viscopat.check"

---A tissue: fields that diffuse, react and move in a matrix that they may deform.
---@param settings table fields (required), parameters, law, nu, active_stress, tether, drag, force
---@param ... nil
---@return viscopat.Tissue
local function tissue(settings, ...)
  if ... ~= nil then check.fail("vp.tissue takes one table, with the fields and the rest") end
  return build.new(settings, "vp.tissue")
end

return { tissue = tissue }
