-- What each model was made from. A tissue's settings have `fields`, and those of vp.model do not.
local check = require "viscopat.check"

local settings = {
  of = setmetatable({}, { __mode = "k" }), ---@type table<userdata, table>
}

---@param model any
---@param method string
---@return table
function settings.for_method(model, method)
  return settings.of[model] or check.fail("write model:%s(...), with a colon", method)
end

return settings
